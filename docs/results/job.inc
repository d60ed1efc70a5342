========================================  =====  ======  ==========  ========  ====================  ========================
light curves                              stars  points  median (s)  mean (s)  of which reading (s)  core-hours for a million
========================================  =====  ======  ==========  ========  ====================  ========================
TESS sector, 30 min, quiet stars          200    1,220   0.0146      0.0163    0.00238               4
TESS sector, 30 min, pulsators            100    1,220   0.0281      0.0334    0.00217               9
TESS sector, 2 min, unselected            60     18,277  0.0326      0.0488    0.00668               14
TESS sector, 2 min, hot Jupiters          16     16,332  0.0942      0.0994    0.00631               28
Kepler quarter, 30 min, many variables    20     4,441   0.163       0.271     0.00412               75
Kepler, four years, 30 min, planet hosts  18     42,025  2.15        2.75      0.0538                760
OGLE, years of nights, candidates         12     14,115  1.94        2.33      0.0312                650
========================================  =====  ======  ==========  ========  ====================  ========================

On 16 of the unselected 2-minute sectors, already read, boxls took 0.03 s each. wotan and transitleastsquares took 1.1 s, or 35 times as long, and 0.6 s (19 times) on the data binned to 10 minutes.

Two threads were 1.23 times as fast as one on 4 Kepler stars of four years, and 1.58 times on as many OGLE stars.

The ``boxls`` command took 1.3 s on one 2-minute sector of a hot Jupiter, including the start of Python and its imports.

Measured on: AMD EPYC (family 25, 2445 MHz nominal), with the instruction sets avx2, portable; Linux; Python 3.11.7; numpy 2.4.6, astropy 8.0.3, wotan 2.1.1, transitleastsquares 2.0.4.
