"""Measurements and checks on many ranks. Each has a command of its own in scripts/."""
