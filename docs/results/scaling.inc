On the Kepler workload, ten times the points cost 1.93 times as much. A million points at a million frequencies took 16 s on one thread, and the whole process peaked at 265 MB.
