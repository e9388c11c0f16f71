"""The method of regions: expand on each scale, integrate term by term as finite parts, and add.

`stretch` expands the integrand at a fixed value of the variable, `scales` finds where that fails,
`search` follows those places inwards, and `summation` adds the regions up.
"""
