"""A user's own nonlocal model: its file, local limit and solver. It knows nothing of epidemics."""
