"""Chains, executors and the files they write."""
