"""Formulas as people type them, parsed into SymPy and compiled for NumPy."""
