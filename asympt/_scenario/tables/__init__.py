"""Survey tables: a file or a frame gives a `Sheet`, its rows give tallies, and they a `Survey`."""
