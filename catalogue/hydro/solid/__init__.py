"""A propeller as a closed surface of triangles, with lengths over the diameter."""
