"""Compare two runs: their settings, their code and their results."""
