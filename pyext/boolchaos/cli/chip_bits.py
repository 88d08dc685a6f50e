"""The `boolchaos chip bits` command."""

from contextlib import chdir
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boolchaos.cli.export import Suite, suite_advice
from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config
from boolchaos.core.source import Source
from boolchaos.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_MAX_SAMPLES = 50_000_000  # This takes 3.5 hours, and 800 MB of memory.
_MAX_NIST_BITS = 8


def bits(
    output: Annotated[Path, typer.Argument(help="The file to write, such as chip.bin.")],
    suite: Annotated[
        Suite,
        typer.Option(
            "--format", help="nist writes one symbol per byte; dieharder writes packed bits."
        ),
    ] = Suite.NIST,
    samples: Annotated[
        int,
        typer.Option(
            min=128,
            max=_MAX_SAMPLES,
            metavar="N",
            help="The clock cycles to record. About 4,000 arrive per second.",
        ),
    ] = 100_000,
    bit: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N",
            help="A bit of the symbols, counted from 1. Repeat it for several, the least "
            "significant first (default: 1 to 4 for nist, and 1 to 16 for dieharder).",
        ),
    ] = None,
    flip_flops: Annotated[
        bool,
        typer.Option(
            "--flip-flops", help="Record single flip-flops, before they are combined by XOR."
        ),
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace existing files.")] = False,
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Save the bits that the board samples from its lattice, with their bias and correlations."""
    from boolchaos.chip.bits import bit_statistics, describe_bits
    from boolchaos.chip.design import plan_chip
    from boolchaos.chip.measurement import open_session
    from boolchaos.chip.sampling import choose_group, record_group
    from boolchaos.core.storage import atomic, temporary_folders
    from boolchaos.core.tables import write_table

    statistics, provenance = (output.parent / f"{output.name}.{end}" for end in ("csv", "json"))
    for path in (output, statistics, provenance):
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file; choose another output file")
        if path.exists() and not force:
            raise InputError(f"{path} already exists; use --force to replace it")
    if suite is Suite.NIST and len(bit or ()) > _MAX_NIST_BITS:
        raise InputError(f"--bit: a symbol of the nist format has at most {_MAX_NIST_BITS} bits")
    cfg = chosen_config(directory, config, preset, assignments)
    # Paths in the config are relative to the working folder.
    with chdir(directory if directory.is_dir() else Path()):
        design = plan_chip(cfg.lattice, cfg.fpga.load_board(), cfg.chip.circuit)
    group = choose_group(design, bit or [1], flip_flops=flip_flops)
    chosen = bit or list(group.bits[:4] if suite is Suite.NIST else group.bits)

    with temporary_folders(output.parent), open_session(design, cfg.bench) as session:
        recording = record_group(session.link, group, samples)
    levels = recording.levels[:, [group.bits.index(number) for number in chosen]]
    content = _encode(levels, suite)
    table = bit_statistics(recording.bursts, group.nodes, group.bits[0])
    with atomic(output) as scratch:
        scratch.write_bytes(content)
    write_table(table, statistics, Source.LAB)
    session.record(
        [output, statistics],
        complete=recording.fault is None,
        format=suite.value,
        bits=chosen,
        flip_flops=flip_flops,
        samples=len(levels),
        burst_length=len(recording.bursts[0]),
        healthy=recording.healthy,
    ).write(provenance)

    kind = "single flip-flops" if flip_flops else "signal bits"
    lines = {
        "wrote": f"{output}, {len(content):,} bytes; also {statistics.name} and {provenance.name}",
        "symbols": f"{len(levels):,}, of the {kind} {', '.join(map(str, chosen))}",
        "from": f"design {session.design_id} at {design.clock_rate / 1e6:g} MHz",
        "source": Source.LAB.value,
        **describe_bits(table),
        **suite_advice(suite, output, len(content), len(chosen)),
    }
    print("\n".join(f"{name + ':':11}{value}" for name, value in lines.items()))
    if recording.fault is not None:
        raise recording.fault
    if not recording.healthy:
        raise InputError(
            "the lattice is dead or stuck: its sampled bits failed the chip's health test; "
            f"see failed_windows in {statistics}"
        )


def _encode(levels: "NDArray[np.uint8]", suite: Suite) -> bytes:
    """Return the file's content. Each row of `levels` is a symbol, least significant bit first."""
    import numpy as np

    from boolchaos.analysis.symbols import pack_words

    if suite is Suite.NIST:
        return np.packbits(levels, axis=1, bitorder="little").tobytes()
    return pack_words(levels[:, ::-1].ravel(), 1)
