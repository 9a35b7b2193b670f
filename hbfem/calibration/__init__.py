"""Rock parameters from laboratory tests. Knows no finite elements."""
