"""What code is generated from: each source gives a program in SymPy."""
