"""Multivariate autoregressive index models (Corsello)."""
