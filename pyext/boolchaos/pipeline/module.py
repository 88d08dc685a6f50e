"""What another Snakefile needs in order to use this workflow as a module."""

from boolchaos.core.paths import ASSETS

SNAKEFILE = str(ASSETS / "Snakefile")
"""The value for `snakefile:` in a `module` statement."""
