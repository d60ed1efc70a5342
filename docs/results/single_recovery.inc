Of 216 lone transits of S/N 10, lasting 2.5 to 8 h and put anywhere in those stretches, **84%** are reported.
