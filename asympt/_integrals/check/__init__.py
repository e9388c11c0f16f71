"""Quadrature, and the measured order of a remainder."""
