=====  =========================  ==================================  ===========  ==================
loop   time                       limited by                          those alone  share of the limit
=====  =========================  ==================================  ===========  ==================
merge  0.090 ns a bin of a child  aligned vector loads and additions  0.086 ns     95%
fold   0.907 ns a point           additions to scattered bins         0.709 ns     78%
scan   0.245 ns a box             vector divisions                    0.133 ns     54%
=====  =========================  ==================================  ===========  ==================
