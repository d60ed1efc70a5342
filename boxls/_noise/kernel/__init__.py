"""The compiled Kalman filter; docs/kernel.rst explains it."""
