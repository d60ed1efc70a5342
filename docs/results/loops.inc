=====  =========================  ==================================  ===========  ==================
loop   time                       limited by                          those alone  share of the limit
=====  =========================  ==================================  ===========  ==================
merge  0.099 ns a bin of a child  aligned vector loads and additions  0.065 ns     66%
fold   1.565 ns a point           additions to scattered bins         0.996 ns     64%
scan   0.430 ns a box             vector divisions                    0.349 ns     81%
=====  =========================  ==================================  ===========  ==================
