"""Responses and decompositions by shock."""
