"""A stored propeller as a solid and as a drawing."""
