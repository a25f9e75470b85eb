"""Drafts a study from a folder of layers."""
