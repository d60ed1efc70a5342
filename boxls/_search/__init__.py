"""From a spectrum to vetted signals, in plain numbers."""
