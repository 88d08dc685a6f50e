"""Connects Snakemake to the stages."""
