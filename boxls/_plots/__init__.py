"""Figures, drawn from the plain values of `views`. matplotlib is imported only to draw."""
