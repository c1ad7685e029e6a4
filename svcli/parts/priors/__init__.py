"""Priors that several parts use."""
