"""States that follow random walks or AR(1) processes."""
