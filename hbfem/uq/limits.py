"""The largest requests accepted. Each keeps a process near or under 1 GB."""

MAX_MODES = 2_000
MAX_GRID_POINTS = 250_000
MAX_GRID_ENTRIES = 40_000_000
"""Grid points times modes: Lanczos holds about three arrays of this size."""
MAX_FIELD_ENTRIES = 60_000_000
"""Elements or points times modes."""
MAX_MEASUREMENTS = 1_000
MAX_SAMPLES = 10_000_000
MAX_PCE_SAMPLES = 5_000
MAX_WORKERS = 1_024
