"""Yield criteria and return mapping. Knows no mesh."""
