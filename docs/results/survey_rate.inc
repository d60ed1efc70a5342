Two workers were 1.98 times as fast as one, and ten times the stars took 8.9 times as long. At that rate a million such stars need 42 core-hours.
