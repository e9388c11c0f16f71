"""Stationary phase and steepest descent: critical points of a complex phase, on the range and off it."""
