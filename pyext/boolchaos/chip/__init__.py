"""Tug-of-war on the FPGA itself: its design, its model, and the host's end of its protocol."""
