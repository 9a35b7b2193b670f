"""Footing meshes and their refinement. Knows no solver."""
