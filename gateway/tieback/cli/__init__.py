"""The `tieback` command."""
