"""The ways to expand an integral. `choice` tries them in turn."""
