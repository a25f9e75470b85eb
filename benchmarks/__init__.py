"""Measurements of speed, memory and plan quality. Run them with `make bench`."""
