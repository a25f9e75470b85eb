"""Turns a Field into a Mesh."""
