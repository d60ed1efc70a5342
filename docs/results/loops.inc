=====  =========================  ==================================  ===========  ==================
loop   time                       limited by                          those alone  share of the limit
=====  =========================  ==================================  ===========  ==================
merge  0.060 ns a bin of a child  aligned vector loads and additions  0.030 ns     49%
fold   0.612 ns a point           additions to scattered bins         0.823 ns     135%
scan   0.229 ns a box             vector divisions                    0.135 ns     59%
=====  =========================  ==================================  ===========  ==================
