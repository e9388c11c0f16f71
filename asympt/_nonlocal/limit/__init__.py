"""The local limit of a model, whether it is well posed, and a closure that is."""
