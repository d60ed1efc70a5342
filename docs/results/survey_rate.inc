Two workers were 1.52 times as fast as one, and ten times the stars took 8.9 times as long. At that rate a million such stars need 56 core-hours.
