"""Writes plans as files."""
