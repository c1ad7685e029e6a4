"""All that touches numba itself. It is imported when a kernel is first called, and not before."""
