"""Integrals with no parameter, as finite parts where they diverge at an end."""
