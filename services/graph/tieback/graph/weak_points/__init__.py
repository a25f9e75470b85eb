"""Where a network can be cut, and how much production that stops."""
