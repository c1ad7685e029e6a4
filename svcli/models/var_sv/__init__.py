"""VARs with AR(1) stochastic volatility (Chan, Koop and Yu)."""
