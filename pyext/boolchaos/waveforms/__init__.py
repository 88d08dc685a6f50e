"""Waveforms on disk: the capture store, and the readers of oscilloscope files."""
