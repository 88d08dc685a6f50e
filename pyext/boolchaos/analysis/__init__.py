"""From waveforms to statistics: pulses, spectra and mutual information."""
