=====  =========================  ============  =====  =====  =====  =====  ======  ======  =====
noise  code                       false alarms  S/N 5  S/N 6  S/N 7  S/N 8  S/N 10  S/N 12  all
=====  =========================  ============  =====  =====  =====  =====  ======  ======  =====
white  boxls search, probability  1.0%          22%    68%    88%    98%    100%    100%    79.3%
white  boxls search, pink S/N     1.0%          22%    66%    92%    100%   100%    100%    80.0%
white  boxls power, S/N           1.0%          34%    80%    98%    100%   100%    100%    85.3%
white  astropy, S/N               1.0%          40%    82%    98%    100%   100%    100%    86.7%
white  astropy, SDE               1.0%          12%    48%    82%    88%    96%     92%     69.7%
white  transitleastsquares        1.0%          14%    48%    86%    92%    100%    100%    73.3%
white  boxls search, as is        0.2%          16%    66%    88%    96%    100%    100%    77.7%
red    boxls search, probability  1.0%          46%    78%    90%    98%    100%    98%     85.0%
red    boxls search, pink S/N     1.0%          24%    58%    90%    96%    100%    100%    78.0%
red    boxls power, S/N           1.0%          6%     16%    48%    80%    100%    100%    58.3%
red    astropy, S/N               1.0%          8%     18%    48%    82%    100%    100%    59.3%
red    astropy, SDE               1.0%          10%    28%    44%    80%    96%     100%    59.7%
red    transitleastsquares        1.0%          22%    38%    66%    92%    100%    100%    69.7%
red    boxls search, as is        1.5%          48%    78%    92%    98%    100%    100%    86.0%
=====  =========================  ============  =====  =====  =====  =====  ======  ======  =====
