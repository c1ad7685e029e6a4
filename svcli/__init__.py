"""Bayesian VARs with stochastic volatility."""

__version__ = "0.1.0"
