"""The analyses that users call: each joins a model, a solver and a result."""
