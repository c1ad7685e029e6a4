"""The conditional mean."""
