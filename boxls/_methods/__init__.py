"""The ways to compute a spectrum, and the choice among them."""

from .compiled import best_gaps
from .dispatch import METHODS, Method, choose_method, signal_residue

__all__ = ["METHODS", "Method", "best_gaps", "choose_method", "signal_residue"]
