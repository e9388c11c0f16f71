"""From a method's terms to λ, C0–C5, K0–K5 and the steady state of Kirschner (1996)."""
