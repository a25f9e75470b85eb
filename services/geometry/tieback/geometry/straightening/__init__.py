"""Turns corridors that zigzag along the mesh into the cheapest lines on the ground."""
