"""The VAR whose residuals have a few common factors, each with a volatility of its own."""
