"""Find transiting planets with the box-fitting least squares search."""
