"""Uncertainty quantification of any model that is a function of random inputs."""
