On the Kepler workload, ten times the points cost 1.49 times as much. A million points at a million frequencies took 10 s on one thread, and the whole process peaked at 255 MB.
