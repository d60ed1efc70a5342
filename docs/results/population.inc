==================================================== ===== ==========
                                              figure value      count
==================================================== ===== ==========
                known planets found, and planet-like 96.8% 334 of 345
                            eclipsing binaries found 97.3%   72 of 74
                  eclipsing binaries called a binary 89.2%   66 of 74
            contact or ellipsoidal binaries reported 97.9%   95 of 97
           pulsators with their variability reported 93.4% 567 of 607
injected planets of S/N 15 to 200 found, field stars 99.7% 366 of 367
                               the same in pulsators 98.9% 560 of 566
   injected resonant systems found, and nothing else 98.3% 115 of 117
                     false planets, quiet TESS stars  0.4%  5 of 1335
                false planets, unselected TESS stars  0.8%   1 of 126
                            false planets, pulsators  1.2%   7 of 607
                      false planets, K2 white dwarfs  1.7%   5 of 292
                     single events, quiet TESS stars  0.7% 10 of 1335
                single events, unselected TESS stars  1.6%   2 of 126
                      single events, K2 white dwarfs  1.7%   5 of 292
         OGLE stars with a planet that is not listed  0.0%    0 of 50
          S/N at which 50% of weak planets are found   6.4           
          S/N at which 90% of weak planets are found   8.0           
==================================================== ===== ==========
