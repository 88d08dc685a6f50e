"""The twin: a physical simulation of the lattice and its readout."""
