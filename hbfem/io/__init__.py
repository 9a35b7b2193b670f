"""Files: cases, laboratory tables, meshes and stored results."""
