"""The gate: users' objects to plain arrays, and units off and on."""
