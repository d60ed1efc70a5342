"""Reproduce Kovács, Zucker & Mazeh (2002) with boxls's public interface."""
