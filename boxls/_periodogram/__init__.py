"""The paper: box ranges, grids, methods, the C kernel, normalizations and the box fit."""
