"""Running a generated file, and comparing it with its formulas."""
