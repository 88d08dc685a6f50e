"""The glue between Snakemake and the stages."""
