"""Endogenous uncertainty (Carriero, Clark and Marcellino)."""
