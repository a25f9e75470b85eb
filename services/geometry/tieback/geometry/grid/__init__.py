"""Power networks: their sites, the lines that may join them, and what those cost."""
