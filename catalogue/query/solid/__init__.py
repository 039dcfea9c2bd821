"""A stored propeller as a solid, with all that had to be assumed to make one."""
