"""Fits and forecasts at many origins, and their file."""
