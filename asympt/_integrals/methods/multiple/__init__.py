"""Integrals in several variables."""
