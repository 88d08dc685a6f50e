"""`python -m boolchaos`."""

from boolchaos.cli import main

main()
