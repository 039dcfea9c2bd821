"""From a blade's geometry to its forces: vortices, the lattice and the lifting surface."""
