"""Formulas and sentences as text and as LaTeX."""
