"""Gives every pipe a line of its own, side by side with the others in its corridors."""
