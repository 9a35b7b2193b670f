"""Discretisation and the collapse solvers."""
