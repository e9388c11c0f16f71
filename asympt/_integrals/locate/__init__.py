"""Where an integrand has its minima, zeros and singularities."""
