"""The virtual bench: a board and a scope on loopback ports, in front of the twin."""
