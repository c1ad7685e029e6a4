"""Compiled code of the marginal likelihoods."""
