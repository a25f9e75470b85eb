"""The geometry service: from a study to a mesh, and from corridors to lines on the ground."""
