"""The `boolchaos export` command."""

import logging
import shlex
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from boolchaos.cli.options import Directory
from boolchaos.core.source import Source
from boolchaos.core.storage import atomic, sha256
from boolchaos.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NIST_SYMBOLS = 1_000_000
# The first test of dieharder (`-d 0`) reads almost this many bytes. It rewinds a shorter file.
_DIEHARDER_BYTES = 56_000_000

_log = logging.getLogger(__name__)


class Suite(StrEnum):
    """The test suite for which the file is written."""

    NIST = "nist"
    DIEHARDER = "dieharder"


class Streams(NamedTuple):
    """Series of pulse widths, in samples. Each key is the name of that series in messages."""

    widths: "dict[str, NDArray[Any]]"
    origin: str
    source: Source


def _from_file(file: Path, channel: str | None, threshold: str | None) -> Streams:
    from pydantic import ValidationError

    from boolchaos.analysis.pulses import extract
    from boolchaos.analysis.settings import PulseSettings
    from boolchaos.waveforms.read import read_waveform

    try:
        settings = PulseSettings.model_validate({"threshold": (threshold or "half-max").lower()})
    except ValidationError:
        raise InputError(
            f"--threshold {threshold}: give a level in volts, half-max or midpoint"
        ) from None
    waveform = read_waveform(file, channel)
    found = extract(waveform, settings)
    for caution in found.cautions:
        _log.warning("%s: %s", file, caution.message("--threshold"))
    return Streams({str(file): found.widths}, f"channel {waveform.channel} of {file}", Source.FILES)


def _shards(results: Path, recording: str | None) -> list[Path]:
    """Return the pulse files of a recording, oldest first."""
    found = sorted(results.glob("pulses/*/[0-9]*.npz"), key=lambda path: path.stat().st_mtime_ns)
    names = [path.parent.name for path in found]
    if not found:
        raise InputError(
            f"{results} holds no pulses; run `boolchaos run characterize` first, give the "
            "working folder with -d, or give a waveform with --file"
        )
    if recording is None:
        # Prefer the bandit recording, which is the longest, unless the latest run used imported
        # files.
        wanted = ("files",) if names[-1] == "files" else ("bandit", "characterize", names[-1])
        recording = next(name for name in wanted if name in names)
    if recording not in names:
        raise InputError(
            f"--recording {recording}: the run only has {', '.join(sorted(set(names)))}"
        )
    return [path for path in found if path.parent.name == recording]


def _source(results: Path, shard: Path) -> Source:
    """Return the source of a shard's pulses.

    Traces that were captured after the pulses were extracted may have another source, so this
    checks that the traces are still the same.
    """
    from boolchaos.core.provenance import JobRecord, record_path
    from boolchaos.waveforms.traces import TraceIndex

    recording = shard.parent.name
    traces = results / "traces" / recording / f"{shard.stem}.json"
    job = JobRecord.read(record_path(results / "logs" / f"pulses.{recording}.{shard.stem}.log"))
    if sha256(traces) not in job.inputs.values():
        raise InputError(f"{shard} was not made from the current {traces}; finish the run first")
    return TraceIndex.read(traces).source


def _from_run(results: Path, recording: str | None, nodes: list[int] | None) -> Streams:
    """Return the pulses of `nodes` in that order, or of all nodes if it is None."""
    from boolchaos.analysis.trains import pulse_counts, read_trains
    from boolchaos.core.wording import name_nodes

    shards = _shards(results, recording)
    recording = shards[0].parent.name
    # An earlier run with more shards may have left files behind, so use each node's newest shard.
    shard_of = {node: shard for shard in shards for node in pulse_counts([shard])}
    nodes = sorted(shard_of) if nodes is None else nodes
    if missing := set(nodes) - shard_of.keys():
        raise InputError(
            f"the {recording} recording does not have {name_nodes(missing)}; "
            f"it has {name_nodes(shard_of)}"
        )
    used = [shard for shard in shards if any(shard_of[node] == shard for node in nodes)]
    sources = {_source(results, shard) for shard in used}
    if len(sources) != 1:
        raise InputError(f"{shards[0].parent} is empty or mixes runs; delete it and run again")
    widths = {train.node: train.widths for shard in used for train in read_trains([shard], nodes)}
    named = {f"node {node}": widths[node] for node in nodes}
    return Streams(named, f"{name_nodes(nodes)} of the {recording} recording", sources.pop())


def _encode(streams: Streams, suite: Suite, bits: int, coding: str) -> tuple[bytes, int]:
    """Return the file's content and the number of complete symbols in it."""
    import numpy as np

    from boolchaos.analysis.symbols import Coding, pack_words, to_symbols

    if coding not in list(Coding):
        raise InputError(f"--coding {coding}: choose {' or '.join(Coding)}")
    parts = []
    for name, widths in streams.widths.items():
        try:
            parts.append(to_symbols(widths, bits, Coding(coding)))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    symbols = np.concatenate(parts)
    if suite is Suite.NIST:
        return symbols.tobytes(), len(symbols)
    if not (words := pack_words(symbols, bits)):
        raise InputError(f"{len(symbols) * bits} bits do not fill one of dieharder's 32-bit words")
    return words, 8 * len(words) // bits


def suite_advice(suite: Suite, output: Path, size: int, bits: int) -> dict[str, str]:
    """Return lines that say whether `size` bytes are enough, and how to run the suite."""
    name = shlex.quote(str(output))
    if suite is Suite.NIST:
        required, command = _NIST_SYMBOLS, f"ea_non_iid {name} {bits}"
        requirement = f"the {_NIST_SYMBOLS:,} symbols that SP 800-90B requires"
    else:
        required, command = _DIEHARDER_BYTES, f"dieharder -g 201 -f {name} -d 0"
        requirement = (
            f"the {_DIEHARDER_BYTES // 10**6} MB that dieharder's first test reads; other tests "
            "read more, and a result is not valid if the file was rewound"
        )
    comparison = "meets" if size >= required else "UNDER"
    return {"length": f"{comparison} {requirement}", "test with": command}


def export(
    output: Annotated[Path, typer.Argument(help="The file to write, such as node1.bin.")],
    suite: Annotated[
        Suite,
        typer.Option(
            "--format", help="nist writes one symbol per byte; dieharder writes packed bits."
        ),
    ] = Suite.NIST,
    node: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N",
            help="The node, counted from 1 (default: 1). Repeat it to join several nodes.",
        ),
    ] = None,
    all_nodes: Annotated[
        bool, typer.Option("--all-nodes", help="Join the pulses of all nodes.")
    ] = False,
    recording: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The recording (default: bandit if the run has it, otherwise characterize).",
        ),
    ] = None,
    directory: Directory = Path(),
    file: Annotated[
        Path | None, typer.Option("--file", help="Read a saved waveform instead of a finished run.")
    ] = None,
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="The channel to read, with --file.")
    ] = None,
    threshold: Annotated[
        str | None,
        typer.Option(
            metavar="VOLTS",
            help="The threshold, with --file: a level in volts, midpoint or half-max.",
        ),
    ] = None,
    coding: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="How a width becomes a symbol: bins (default for nist) or low-bits "
            "(default for dieharder).",
        ),
    ] = None,
    bits: Annotated[
        int | None,
        typer.Option(min=1, max=8, help="Bits per symbol (default: 5 for bins, 1 for low-bits)."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write pulse widths as symbols for NIST's SP 800-90B tools, or as bits for dieharder."""
    if output.exists() and not output.is_file():
        raise InputError(f"{output} is not a regular file; choose another output file")
    if output.exists() and file is not None and output.samefile(file):
        raise InputError(f"{output} is the waveform itself; choose another output file")
    if output.exists() and not force:
        raise InputError(f"{output} already exists; use --force to replace it")
    if file is not None:
        if node or all_nodes or recording:
            raise InputError("--node, --all-nodes and --recording cannot be used with --file")
        streams = _from_file(file, channel, threshold)
    elif channel or threshold:
        raise InputError(
            "--channel and --threshold need --file; a run's pulses are already extracted"
        )
    elif node and (all_nodes or len(set(node)) < len(node)):
        raise InputError("give each node once, either with --node or with --all-nodes")
    elif all_nodes:
        streams = _from_run(directory / "results", recording, None)
    else:
        streams = _from_run(directory / "results", recording, node or [1])

    if not coding:
        coding = "bins" if suite is Suite.NIST else "low-bits"
    if bits is None:
        bits = 5 if coding == "bins" else 1
    content, symbols = _encode(streams, suite, bits, coding)
    with atomic(output) as scratch:
        scratch.write_bytes(content)

    unit = "bit" if bits == 1 else "bits"
    lines = {
        "wrote": f"{output}, {len(content):,} bytes",
        "symbols": f"{symbols:,} of {bits} {unit} ({coding})",
        "from": streams.origin,
        "source": streams.source.value,
        **suite_advice(suite, output, len(content), bits),
    }
    print("\n".join(f"{name + ':':11}{value}" for name, value in lines.items()))
    if streams.source.is_simulated:
        _log.warning(
            "the twin's output is pseudo-random and fixed by the seed; never use it for secrets"
        )
    if suite is Suite.NIST and len(streams.widths) > 1:
        _log.warning("SP 800-90B assesses one noise source, but this file joins several nodes")
