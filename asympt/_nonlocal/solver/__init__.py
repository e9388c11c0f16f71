"""The nonlocal, local and closed models on a grid, and in time."""
