"""Where the installed package keeps the workflow and the HDL."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
ASSETS = PACKAGE / "assets"
HDL = ASSETS / "hdl"
WORKFLOW = ASSETS / "workflow"
