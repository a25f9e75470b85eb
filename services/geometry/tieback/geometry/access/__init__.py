"""Access roads: a second network, planned like the first on the same mesh."""
