"""Forecasts, scenarios and scores."""
