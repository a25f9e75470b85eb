"""Measures the moves of a drilling campaign, and checks its schedule."""
