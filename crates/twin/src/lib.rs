//! Lattice physics, the readout chain and waveform rendering.
