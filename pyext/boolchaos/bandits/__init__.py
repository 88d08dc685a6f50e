"""Bandit problems, policies, sweeps and scaling laws."""
