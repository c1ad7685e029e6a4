"""Vector registers as values, and the loops that are written with them."""
