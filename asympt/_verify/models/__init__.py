"""`verify` for a nonlocal model: orders of its local limit and closure, and dispersion."""
