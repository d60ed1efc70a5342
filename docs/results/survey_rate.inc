Two workers were 1.64 times as fast as one, and ten times the stars took 7.4 times as long. At that rate a million such stars need 20 core-hours.
