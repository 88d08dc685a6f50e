"""Waveforms on disk: the capture store and readers of scope files."""
