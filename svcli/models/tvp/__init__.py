"""VARs with drifting coefficients (Primiceri)."""
