AMD EPYC (family 26, 2596 MHz nominal), with the instruction sets avx512, avx2, portable; Linux; Python 3.11.7; numpy 2.4.6, astropy 8.0.3, cuperiod 1.2.0, gerbls 0.8.1, transitleastsquares 2.0.4.
