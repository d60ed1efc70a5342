Two workers were 1.86 times as fast as one, and ten times the stars took 9.7 times as long. At that rate a million such stars need 138 core-hours.
