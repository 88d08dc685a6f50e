"""The checks that `boolchaos doctor` runs on the tools, the disk, the board and the scope."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, NamedTuple

from serial.tools.list_ports import comports

from boolchaos.bench.capture import LAB_BITS, bytes_needed, free_bytes, nearest_folder
from boolchaos.bench.data_sets import DataSets
from boolchaos.bench.drivers import driver_errors, open_scope
from boolchaos.bench.errors import BenchError
from boolchaos.bench.link import open_link
from boolchaos.bench.lock import hold_bench
from boolchaos.bench.recordings import Recording
from boolchaos.bench.settings import BUILT_IN_DRIVER, BenchSettings, ScopeSettings
from boolchaos.errors import InputError
from boolchaos.fpga.records import Design
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.fpga.tools import missing_tools
from boolchaos.waveforms.store import require_reachable


class Check(NamedTuple):
    """The result of one check. Only a `fail` would stop a capture with these settings."""

    state: Literal["ok", "note", "fail"]
    subject: str
    text: str


def check_tools(bench: BenchSettings, fpga: FpgaSettings) -> Iterator[Check]:
    """Check that the programs that build for the board and program it are installed."""
    missing = missing_tools(fpga)
    if not missing:
        yield Check("ok", "tools", f"can build for the {fpga.board} and program it")
    elif bench.kind == "lab" and bench.board.program:
        yield from (Check("fail", "tools", text) for text in missing)
        yield Check(
            "note", "tools", "or program the board by hand, with bench.board.program: false"
        )
    else:
        yield Check("note", "tools", f"{missing[0]} (needed only to build or load a bitstream)")


def check_disk(
    bench: BenchSettings,
    fpga: FpgaSettings,
    recordings: Sequence[Recording],
    designs: Mapping[str, Design],
    root: Path,
) -> Check:
    """Check that there is enough space under `root` for the acquisitions still to be taken.

    `designs` is used only if the bench is a lab.
    """
    try:
        require_reachable(root)
    except InputError as error:
        return Check("fail", "disk", str(error))
    needed = 0
    for recording in recordings:
        selections = recording.selections()
        missing, bits = len(selections), int(bench.virtual_bits)
        if bench.kind == "lab":
            data_sets = DataSets(root, recording, bench, fpga)
            try:
                store = data_sets.choose(designs[recording.design].design_id)
            except BenchError as error:
                return Check("fail", "disk", str(error))
            missing, bits = missing - store.count(selections), LAB_BITS
        needed += bytes_needed(missing, recording.window, bits)
    folder, free = nearest_folder(root), free_bytes(root)
    if not os.access(folder, os.W_OK | os.X_OK) or not folder.is_dir():
        return Check("fail", "disk", f"cannot write in {folder}; choose another folder with -d")
    sizes = f"{free / 1e9:,.2f} GB free in {folder}, and captures need up to {needed / 1e9:,.2f} GB"
    if needed > free:
        return Check(
            "fail", "disk", f"{sizes}; free some space, or make captures a link to a larger disk"
        )
    return Check("ok", "disk", sizes)


def check_instruments(bench: BenchSettings, designs: Mapping[str, Design]) -> Iterator[Check]:
    """Check each lab instrument that has an address in the settings. Nothing else is contacted."""
    if bench.kind != "lab":
        yield Check("ok", "bench", f"bench.kind is {bench.kind}, which needs no board or scope")
        return
    for name, design in designs.items():
        if not design.placed:
            yield Check(
                "fail",
                "board",
                f"the {name} lattice does not fit the {design.board}; make it smaller",
            )
    with ExitStack() as held:
        try:
            held.enter_context(hold_bench(bench))
        except BenchError as error:
            yield Check("fail", "bench", str(error))
            return
        yield _check_board(bench, designs)
        yield from _check_scope(bench.scope)


def _check_board(bench: BenchSettings, designs: Mapping[str, Design]) -> Check:
    if bench.board.port is None:
        ports = ", ".join(sorted(port.device for port in comports())) or "none"
        return Check(
            "fail", "board", f"set bench.board.port (serial ports on this computer: {ports})"
        )
    try:
        with open_link(bench.board) as link:
            loaded_id = link.status().design_id
    except BenchError as error:
        return Check("fail", "board", str(error))
    for name, design in designs.items():
        if design.design_id == loaded_id:
            return Check(
                "ok", "board", f"holds the {name} design ({loaded_id}, {design.nodes} nodes)"
            )
    other = f"holds design {loaded_id}, which is not one of this config's designs"
    if bench.board.program:
        return Check("note", "board", f"{other}; a capture will program it")
    return Check("fail", "board", f"{other}; load one with `boolchaos program`")


def _check_scope(settings: ScopeSettings) -> Iterator[Check]:
    is_built_in = settings.driver == BUILT_IN_DRIVER
    if is_built_in and settings.host is None:
        yield Check("fail", "scope", "set bench.scope.host to the scope's name or address")
        return
    try:
        with driver_errors(settings), open_scope(settings, real=True) as scope:
            yield Check("ok", "scope", scope.identity)
    except BenchError as error:
        yield Check("fail", "scope", str(error))
        return
    if is_built_in and settings.transfer == "tekhsi":
        how = "with TLS" if settings.certificate else "without TLS"
        yield Check("ok", "scope", f"TekHSI answers on port {settings.data_port}, {how}")
