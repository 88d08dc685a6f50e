"""Lattices of XOR and XNOR gates: their graphs and their fixed points."""
