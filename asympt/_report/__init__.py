"""The papers reproduced: their errata, their figures, and one report of both."""
