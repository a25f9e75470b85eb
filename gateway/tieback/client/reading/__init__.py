"""Reads study files, their layers, and saved plans."""
