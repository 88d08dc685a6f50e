#!/usr/bin/env bash
# Lint the RTL and each kind of generated design for each board, with all Verilator warnings on.
set -euo pipefail
hdl=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

lint() { verilator-cli --lint-only -Wall --quiet --default-language 1364-2005 "$@"; }

for module in "$hdl"/rtl/*.v; do
    lint -y "$hdl/rtl" "$module"
done
for module in "$hdl"/chip/*.v; do
    lint -y "$hdl/rtl" -y "$hdl/chip" "$module"
done
for lanes in 1 2 8 16; do
    lint -y "$hdl/rtl" -y "$hdl/chip" -GLANES=$lanes -GNODES_PER_BIT=3 "$hdl/chip/decision_maker.v"
done

python - "$scratch" "$hdl"/boards/*.toml <<'PYTHON'
import sys
from pathlib import Path

from boolchaos.chip.design import plan_chip
from boolchaos.chip.settings import CircuitSettings
from boolchaos.fpga.board import load_board
from boolchaos.fpga.plan import make_plan
from boolchaos.fpga.project import render
from boolchaos.lattice.settings import LatticeSettings

for board in map(load_board, sys.argv[2:]):
    for topology in ("hexagonal", "square"):
        lattice = LatticeSettings(topology=topology, rows=5, cols=7)
        chip = plan_chip(lattice, board, CircuitSettings(lanes=2))
        for name, plan in (("main", make_plan(lattice, board)), ("chip", chip.plan)):
            render(plan).write(Path(sys.argv[1], f"{board.name}-{topology}-{name}"))
PYTHON

for project in "$scratch"/*/; do
    lint -y "$hdl/lint" --top-module boolchaos "$project"*.v
done
echo "HDL lint: no warnings"
