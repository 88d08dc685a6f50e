"""The virtual bench: a simulated board and scope that serve the twin on loopback ports."""
