"""`boolchaos export`."""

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
# `dieharder -d 0`, its first test alone, reads nearly this much before it rewinds a file.
_DIEHARDER_BYTES = 56_000_000

_log = logging.getLogger(__name__)


class Suite(StrEnum):
    """Whose input to write."""

    NIST = "nist"
    DIEHARDER = "dieharder"


class Streams(NamedTuple):
    """Pulse widths in samples, under the name that a message gives each series."""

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
        raise InputError(f"--threshold {threshold}: give volts, half-max or midpoint") from None
    waveform = read_waveform(file, channel)
    found = extract(waveform, settings)
    for caution in found.cautions:
        _log.warning("%s: %s", file, caution.message("--threshold"))
    return Streams({str(file): found.widths}, f"channel {waveform.channel} of {file}", Source.FILES)


def _shards(results: Path, recording: str | None) -> list[Path]:
    """A recording's files of pulses, oldest first."""
    found = sorted(results.glob("pulses/*/[0-9]*.npz"), key=lambda path: path.stat().st_mtime_ns)
    names = [path.parent.name for path in found]
    if not found:
        raise InputError(
            f"{results} holds no pulses; run `boolchaos run characterize` first, name the "
            "working folder with -d, or a waveform with --file"
        )
    if recording is None:
        # The bandits' record is the longest, unless the latest run was on imported files.
        wanted = ("files",) if names[-1] == "files" else ("bandit", "characterize", names[-1])
        recording = next(name for name in wanted if name in names)
    if recording not in names:
        raise InputError(f"--recording {recording}: the run has {', '.join(sorted(set(names)))}")
    return [path for path in found if path.parent.name == recording]


def _source(results: Path, shard: Path) -> Source:
    """What fed a shard. Traces captured since it was cut could name another source."""
    from boolchaos.core.provenance import JobRecord, record_path
    from boolchaos.waveforms.traces import TraceIndex

    recording = shard.parent.name
    traces = results / "traces" / recording / f"{shard.stem}.json"
    job = JobRecord.read(record_path(results / "logs" / f"pulses.{recording}.{shard.stem}.log"))
    if sha256(traces) not in job.inputs.values():
        raise InputError(f"{shard} was cut from other traces than {traces}; finish the run first")
    return TraceIndex.read(traces).source


def _from_run(results: Path, recording: str | None, nodes: list[int] | None) -> Streams:
    """The pulses of `nodes`, in that order, or of all nodes."""
    from boolchaos.analysis.trains import pulse_counts, read_trains
    from boolchaos.core.wording import name_nodes

    shards = _shards(results, recording)
    recording = shards[0].parent.name
    # A run with more shards may have left some behind, so a node's newest shard counts.
    homes = {node: shard for shard in shards for node in pulse_counts([shard])}
    nodes = sorted(homes) if nodes is None else nodes
    if missing := set(nodes) - homes.keys():
        raise InputError(
            f"the {recording} recording lacks {name_nodes(missing)}; it has {name_nodes(homes)}"
        )
    used = [shard for shard in shards if any(homes[node] == shard for node in nodes)]
    sources = {_source(results, shard) for shard in used}
    if len(sources) != 1:
        raise InputError(f"{shards[0].parent} mixes runs or is empty; delete it and run again")
    widths = {train.node: train.widths for shard in used for train in read_trains([shard], nodes)}
    named = {f"node {node}": widths[node] for node in nodes}
    return Streams(named, f"{name_nodes(nodes)} of the {recording} recording", sources.pop())


def _encode(streams: Streams, suite: Suite, bits: int, coding: str) -> tuple[bytes, int]:
    """The file's content, and the number of whole symbols in it."""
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


def _advice(suite: Suite, output: Path, size: int, bits: int) -> dict[str, str]:
    """Whether a file of `size` bytes is enough for the suite, and the command that reads it."""
    name = shlex.quote(str(output))
    if suite is Suite.NIST:
        need = f"the {_NIST_SYMBOLS:,} symbols that SP 800-90B asks for"
        enough, command = size >= _NIST_SYMBOLS, f"ea_non_iid {name} {bits}"
    else:
        need = f"the {_DIEHARDER_BYTES // 10**6} MB that its first test reads; others read more, "
        need += "and a result after a rewind is unsound"
        enough, command = size >= _DIEHARDER_BYTES, f"dieharder -g 201 -f {name} -d 0"
    return {"length": f"{'meets' if enough else 'UNDER'} {need}", "test with": command}


def export(
    output: Annotated[Path, typer.Argument(help="The file to write, such as node1.bin.")],
    suite: Annotated[
        Suite, typer.Option("--format", help="nist: a symbol a byte. dieharder: packed bits.")
    ] = Suite.NIST,
    node: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="From 1; the default is 1. Repeat it to join nodes."),
    ] = None,
    all_nodes: Annotated[bool, typer.Option("--all-nodes", help="Join every node.")] = False,
    recording: Annotated[
        str | None, typer.Option(metavar="NAME", help="The default is bandit, else characterize.")
    ] = None,
    directory: Directory = Path(),
    file: Annotated[
        Path | None, typer.Option("--file", help="A saved waveform, instead of a finished run.")
    ] = None,
    channel: Annotated[str | None, typer.Option(metavar="NAME", help="With --file.")] = None,
    threshold: Annotated[
        str | None, typer.Option(metavar="VOLTS", help="With --file; or midpoint or half-max.")
    ] = None,
    coding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="bins (default for nist) or low-bits (for dieharder)."),
    ] = None,
    bits: Annotated[
        int | None, typer.Option(min=1, max=8, help="A symbol: 5 for bins, 1 for low-bits.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write pulse widths as symbols for NIST's SP 800-90B tools, or as bits for dieharder."""
    if output.exists() and (not output.is_file() or (file and output.samefile(file))):
        raise InputError(f"{output} is the waveform itself or no regular file; name a new file")
    if output.exists() and not force:
        raise InputError(f"{output} exists; --force replaces it")
    if file is not None:
        if node or all_nodes or recording:
            raise InputError("--node, --all-nodes and --recording are for a run, not for --file")
        streams = _from_file(file, channel, threshold)
    elif channel or threshold:
        raise InputError("--channel and --threshold go with --file; a run's pulses are cut already")
    elif node and (all_nodes or len(set(node)) < len(node)):
        raise InputError("name each node once, by --node or by --all-nodes")
    else:
        streams = _from_run(directory / "results", recording, None if all_nodes else node or [1])

    coding = coding or ("bins" if suite is Suite.NIST else "low-bits")
    bits = bits or (5 if coding == "bins" else 1)
    content, symbols = _encode(streams, suite, bits, coding)
    with atomic(output) as scratch:
        scratch.write_bytes(content)

    lines = {
        "wrote": f"{output}, {len(content):,} bytes",
        "symbols": f"{symbols:,} of {bits} bit{'s' * (bits > 1)} ({coding})",
        "from": streams.origin,
        "source": streams.source.value,
        **_advice(suite, output, len(content), bits),
    }
    print("\n".join(f"{name + ':':11}{value}" for name, value in lines.items()))
    if streams.source is Source.VIRTUAL:
        _log.warning("the twin's output is pseudo-random, fixed by the seed: no source of secrets")
    if suite is Suite.NIST and len(streams.widths) > 1:
        _log.warning("SP 800-90B assesses one noise source, and this file joins several nodes")
