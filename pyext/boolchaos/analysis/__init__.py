"""Turn waveforms into statistics: pulses, spectra and mutual information."""
