"""Compiled code of the factor model."""
