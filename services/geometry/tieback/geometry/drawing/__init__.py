"""Lays a plan on the ground and prices it."""
