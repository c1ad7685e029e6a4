"""Questions put to a run, answered as tidy tables."""
