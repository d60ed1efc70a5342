========================================  =====  ======  ==========  ========  ====================  ========================
light curves                              stars  points  median (s)  mean (s)  of which reading (s)  core-hours for a million
========================================  =====  ======  ==========  ========  ====================  ========================
TESS sector, 30 min, quiet stars          200    1,220   0.0143      0.0165    0.0025                5
TESS sector, 30 min, pulsators            100    1,220   0.0301      0.0356    0.00287               10
TESS sector, 2 min, unselected            60     18,277  0.0368      0.0514    0.00778               14
TESS sector, 2 min, hot Jupiters          16     16,332  0.106       0.107     0.00705               30
Kepler quarter, 30 min, many variables    20     4,441   0.141       0.252     0.00462               70
Kepler, four years, 30 min, planet hosts  18     42,025  1.84        2.76      0.0565                770
OGLE, years of nights, candidates         12     14,115  2           2.4       0.0325                670
========================================  =====  ======  ==========  ========  ====================  ========================

On 16 of the unselected 2-minute sectors, already read, boxls took 0.03 s each. wotan and transitleastsquares took 1.1 s, or 33 times as long, and 0.6 s (17 times) on the data binned to 10 minutes.

Two threads were 1.25 times as fast as one on 4 Kepler stars of four years, and 1.57 times on as many OGLE stars.

The ``boxls`` command took 1.4 s on one 2-minute sector of a hot Jupiter, including the start of Python and its imports.

Measured on: AMD EPYC (family 25, 2445 MHz nominal), with the instruction sets avx2, portable; Linux; Python 3.11.7; numpy 2.4.6, astropy 8.0.3, wotan 2.1.1, transitleastsquares 2.0.4.
