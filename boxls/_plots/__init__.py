"""Figures. This is the only part that imports matplotlib, and it is imported only to draw."""

from .panels import draw_fold, draw_light_curve, draw_spectrum
from .summary import summary_page

__all__ = ["draw_fold", "draw_light_curve", "draw_spectrum", "summary_page"]
