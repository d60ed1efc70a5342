===========  ==========  =========  ===========  ===========
star         period (d)  found (d)  verdict      LEO-Vetter
===========  ==========  =========  ===========  ===========
LP_261-75    1.881719    1.88171    planet-like  binary
TIC32150630  1.49186     1.49207    binary       binary
TIC53842685  0.374       0.37388    binary       false alarm
TIC93000166  2.8563      5.71389    binary       binary
KIC2306740   10.3        10.30700   binary       binary
===========  ==========  =========  ===========  ===========
