"""Bearing capacity of footings on Hoek–Brown rock, and how sure that answer is."""

from hbfem._version import __version__

__all__ = ["__version__"]
