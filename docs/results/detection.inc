Each rate is from 1000 light curves. Of 500 transits of S/N 10 in white noise on the TESS sampling, 100.0% had a calibrated probability below 0.01, and 93.2% by the paper's fit.
