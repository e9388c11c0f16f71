"""Laplace's method: Watson's lemma on each side of each global minimum."""
