"""Where the source papers and their re-derivation differ."""
