"""Snakemake finds a logger by this package name: `snakemake --logger boolchaos`."""

from boolchaos.pipeline.console import Console as LogHandler

__all__ = ["LogHandler"]
