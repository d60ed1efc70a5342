.. list-table::
   :header-rows: 1
   :widths: 8 46 46

   * - Fig.
     - The paper
     - boxls
   * - 1
     - 50 bins find the 5 d period at very low S/N
     - At depth / noise = 1: 4.993 d, SDE 8.0
   * - 2, 3
     - At q = 0.035 the SDE varies with phase for 20 and 50 bins; many bins give a high, stable SDE
     - 20 bins: 8.5 to 10.2; 50 bins: 9.4 to 10.6; 200 bins: 9.6 to 10.6
   * - 4
     - At q = 0.015, 20 bins give a low but stable SDE; the variation is largest when a bin is about as long as the transit
     - 20 bins: 7.7 to 8.7; 50 bins: 9.5 to 13.0; 200 bins: 10.9 to 13.6
   * - 5
     - a = 0.67, b = 0.36, c = 0.83
     - a = 0.67, b = 0.27, c = 0.82
   * - 5
     - That fit describes the noise
     - A nominal 10% occurs 11.7%, 12.8%, 13.2%, 14.4% of the time for 500, 1000, 2000 and 4000 frequencies
   * - 5
     - The peak SDE of noise rises with the number of frequencies
     - Medians 3.84, 4.09, 4.38, 4.61
   * - 5
     - It does not depend on the number of points or bins
     - With 4000 frequencies, medians 4.58 (500 points), 4.61 (2000 points), 4.55 (50 bins)
   * - 5
     - Noise stays under SDE 6 with very high probability
     - 2.1% exceed it, with 4000 frequencies
   * - 6
     - Below alpha = 5 the SDE is almost always under 6
     - 97.5% are
   * - 6
     - It rises from alpha = 6 to 13, then levels off
     - Medians 5.9, 9.5, 11.0, 11.1 at alpha = 6, 9, 13, 20
   * - 6
     - Detection needs alpha above about 6
     - The period is right half of the time at 5.6; the SDE passes 6 at 5.9
   * - 7
     - At q = 0.015, 200 bins gain substantially on 50
     - Over 20 bins, for alpha above 13, 200 gain 4.6 and 50 gain 3.3
   * - 8
     - Warner-Robinson has a wider transition and a lower SDE
     - Medians 3.7, 4.6, 6.3, 7.6 at alpha = 6, 9, 13, 20; the period is right half of the time at 8.9
   * - 9
     - BLS shows the period more clearly than Warner-Robinson
     - Right period in 40% (BLS 96%) at alpha = 8
   * - 10
     - Lafler-Kinman shows nothing at alpha = 14 to 21, and is poor even at high S/N
     - Right period in 0% (BLS 100%) at alpha = 14; 2% (BLS 100%) at alpha = 21; 86% (BLS 100%) at alpha = 70
   * - 11
     - The DFT is unreliable at alpha = 11; at 14 its main component is the highest peak
     - Right period in 8% (BLS 100%) at alpha = 11; 14% (BLS 100%) at alpha = 14
   * - 12
     - A ten-harmonic fit does considerably worse at moderately high noise
     - Right period in 30% (BLS 96%) at alpha = 8
