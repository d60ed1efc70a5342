=========  ======================================  ====================================================
star       planet's period (d)                     blind search
=========  ======================================  ====================================================
DS_Tuc     8.1383                                  planet-like at 8.1388 d, S/N 32.9
TOI-451    1.8587                                  missed as a period
TOI-451    9.1925                                  missed as a period
TOI-451    16.365                                  planet-like at 16.371 d, S/N 12.0
HD_63433   7.1079                                  planet-like at 7.1079 d, S/N 22.0
HD_63433   20.545                                  planet-like at 20.544 d, S/N 20.2
HD_63433   not listed                              planet-like at 4.2051 d, S/N 7.2
V1298_Tau  8.2496                                  missed as a period
V1298_Tau  12.403                                  planet-like at 12.399 d, S/N 10.8
V1298_Tau  24.14                                   planet-like at 24.136 d, S/N 17.0
V1298_Tau  could be 24.14                          single event on day 10.6, S/N 48.2, depth 14100 ppm
V1298_Tau  could be 24.14                          single event on day 7.6, S/N 16.3, depth 6120 ppm
GJ_357     3.9307                                  planet-like at 3.9307 d, S/N 21.3
WASP-19    0.78884                                 planet-like at 0.78885 d, S/N 180.0
KELT-1     1.2175                                  planet-like at 1.2175 d, S/N 99.7
Kepler-90  7.0082                                  missed as a period
Kepler-90  8.7194                                  planet-like at 8.7215 d, S/N 7.5
Kepler-90  14.449                                  missed as a period
Kepler-90  59.737                                  planet-like at 59.735 d, S/N 15.9
Kepler-90  91.939                                  missed as a period
Kepler-90  124.91                                  missed as a period
Kepler-90  210.61                                  missed as a period
Kepler-90  331.6                                   missed as a period
Kepler-90  not listed                              planet-like at 183.91 d, S/N 13.3
Kepler-90  could be 91.939, 124.91, 210.61, 331.6  single event on day 211.9, S/N 124.0, depth 8592 ppm
Kepler-90  could be 124.91, 210.61, 331.6          single event on day 97.3, S/N 60.8, depth 4271 ppm
TOI-813    83.891                                  missed as a period
TOI-813    could be 83.891                         single event on day 16.7, S/N 12.5, depth 1230 ppm
TOI-1468   1.8805                                  planet-like at 1.88 d, S/N 10.4
TOI-1468   15.532                                  planet-like at 15.538 d, S/N 12.9
HIP_9618   20.773                                  missed as a period
HIP_9618   52.563                                  missed as a period
HIP_9618   could be 20.773, 52.563                 single event on day 2.7, S/N 20.3, depth 1631 ppm
HIP_9618   could be 20.773, 52.563                 single event on day 14.5, S/N 15.4, depth 1235 ppm
L_98-59    2.2531                                  planet-like at 2.2531 d, S/N 30.3
L_98-59    3.6907                                  planet-like at 3.6906 d, S/N 63.4
L_98-59    7.4507                                  planet-like at 7.4508 d, S/N 32.0
L_98-59    not listed                              binary at 1.0492 d, S/N 14.0
TOI-421    5.1967                                  planet-like at 5.1968 d, S/N 12.3
TOI-421    16.068                                  planet-like at 16.069 d, S/N 57.3
TOI-2015   3.3459                                  planet-like at 3.3464 d, S/N 15.7
=========  ======================================  ====================================================
