"""Whether a run has converged, fits, and is identified."""
