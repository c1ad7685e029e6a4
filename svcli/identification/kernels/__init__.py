"""Compiled steps of the folder above."""
