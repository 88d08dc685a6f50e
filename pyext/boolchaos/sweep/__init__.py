"""Run the workflow for every combination of some settings, and compare the runs."""
