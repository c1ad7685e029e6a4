"""Files to a dated sample."""
