"""Spectral estimators: the amplitudes that rainflow would count in a Gaussian stress, from its spectral moments."""
