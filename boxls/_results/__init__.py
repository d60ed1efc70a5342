"""What users hold, with units, tables and reprs."""
