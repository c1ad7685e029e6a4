"""Simulated futures, with and without a scenario."""
