"""Stationary phase and steepest descent: the critical points of a complex phase."""
