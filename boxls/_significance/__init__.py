"""How often noise alone would give so high a peak."""
