"""Checks, repairs and reprojects a Study into a Field."""
