"""What every part leans on: settings, the warning class, progress and threads."""
