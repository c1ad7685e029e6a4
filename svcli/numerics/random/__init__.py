"""Generators, scalar draws and the rules of Hamiltonian moves."""
