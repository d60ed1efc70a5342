Two workers were 1.71 times as fast as one, and ten times the stars took 10.0 times as long. At that rate a million such stars need 78 core-hours.
