"""Measure a signal under the noise model, and judge it from one table of thresholds."""
