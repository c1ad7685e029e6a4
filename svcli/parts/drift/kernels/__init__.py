"""Compiled steps of the folder above. `plain` has the mathematics of the opaque ones."""
