"""Who pairs with whom: mixing matrices for classes of people, in one sex or two."""
