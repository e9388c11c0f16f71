"""A program's formulas, and their lowering to floating-point operations."""
