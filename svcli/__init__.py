"""Bayesian VARs with stochastic volatility."""
