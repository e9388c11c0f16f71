"""Rings, local series, and the value of an expansion."""
