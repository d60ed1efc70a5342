"""The star's own noise: its model, and the matched filter that sees through it."""
