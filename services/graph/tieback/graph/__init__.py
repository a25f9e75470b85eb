"""The graph service: from a mesh to a flow network, and from flows to corridors."""
