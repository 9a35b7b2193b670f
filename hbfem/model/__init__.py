"""What the user describes: rock, footing, ground and load. Frozen, and checked when built."""
