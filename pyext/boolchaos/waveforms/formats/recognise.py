"""Choose a file's reader by its content, because several makers share a suffix."""

import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from boolchaos.waveforms.formats import (
    capture,
    isf,
    keysight,
    mat,
    npy,
    npz,
    qucs,
    spice,
    table,
    text,
    trc,
    vcd,
    vendors,
    wav,
    wfm,
)
from boolchaos.waveforms.formats.common import LOGIC_PROBE, Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Waveform


class Format(Protocol):
    """The interface of a reader. Each imports its library on first use."""

    def channels(self, path: Path) -> list[Listed]:
        """Return the file's channels, reading as little of it as possible."""

    def read(self, path: Path, picks: Sequence[int]) -> list[Waveform]:
        """Read the channels at the indices `picks` in that list. The indices increase."""


_HEAD = 4096
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".prn", ".lvm")
_COMPRESSION_SUFFIXES = (".gz", ".bz2", ".xz")
# A file with one of these suffixes and no signature is damaged or foreign. Its reader says which.
_BY_SUFFIX: dict[str, Format] = {
    ".wfm": wfm,
    ".isf": isf,
    ".mat": mat,
    ".trc": trc,
    ".npy": npy,
    ".npz": npz,
    ".wav": wav,
}
_VERSION_0_1: dict[str, Format] = {
    **{suffix: _BY_SUFFIX[suffix] for suffix in (".wfm", ".isf", ".mat", ".trc", ".npy")},
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat", ".asc", ".prn"), table),
}
_ROHDE_SCHWARZ = rb'<\?xml.{0,200}<Database[^>]*SaveItemType="Data"'
_SIGNATURES: dict[bytes, Format] = {
    rb"(\x0f\x0f|\xf0\xf0):WFM#00": wfm,
    rb"(?i::WFM[PO])": isf,
    rb"MATLAB \d\.\d MAT": mat,
    rb".{0,42}WAVEDESC.{8}LECROY_1_0": vendors,
    rb".{0,42}WAVEDESC\0": trc,
    rb"\x93NUMPY": npy,
    rb"(RIFF|RIFX|RF64)....WAVE": wav,
    rb"AG(01|03|10).{0,11}\0": keysight,
    rb"RG0[13].{0,11}\0|\xa5\xa5(\xa4\x01|\x38\0|\0\0)|\xa1\xa5\0\0|\x01\xff\xff\xff": vendors,
    _ROHDE_SCHWARZ: vendors,
    rb"Title:.*\nPlotname:|T\0i\0t\0l\0e\0:\0.*P\0l\0o\0t\0n\0a\0m\0e\0": spice,
}
_TEXT_SIGNATURES: dict[str, Format] = {
    r"\s*(META .*\s+)?\$(date|version|timescale|comment|scope|var)\s": vcd,
    r"<Qucs Dataset ": qucs,
}

_AS_CSV = "save the waveform as CSV"
_AS_CSV_OR_VCD = "export the channels as CSV or VCD"
_EXCEL = "it is an Excel or OpenDocument workbook; save the sheet as CSV"
_REFUSED_SIGNATURES = {
    rb"\x89HDF\r\n": f"it is an HDF5 file; {_AS_CSV}, or as .npz with h5py",
    rb"TDS[mh].\0": f"it is a LabVIEW TDMS file; {_AS_CSV} or .lvm, or convert it with npTDMS",
    rb"\xd0\xcf\x11\xe0": _EXCEL,
    rb"<SALEAE>": f"it is a Saleae binary export; {_AS_CSV_OR_VCD}",
    rb"GHDLwave": "it is a GHDL waveform; simulate with --vcd",
    rb".{0,12}LLWFM": f"it is a .wfm file of an old Tektronix TDS scope; {_AS_CSV}",
    rb"Format,[\d.]+B?;": f"it is a GW Instek .lsf file; {_AS_CSV}",
    rb"SPB[A-Z]..": f"it is an Owon binary file; {_AS_CSV}",
    rb"%WDF|.{0,200}\$PublicInfo|.{0,200}NR_PT:": f"it is a Yokogawa binary record; {_AS_CSV}",
    rb"MDF {5}": f"it is an ASAM MDF file; {_AS_CSV}",
    rb"PAR1|ARROW1": "it is a Parquet or Arrow file; save the table as CSV",
    rb"fLaC|OggS|ID3[\x02-\x04]": "it is compressed audio; save it as .wav",
    rb"\x80[\x02-\x05].*\0": "it is a Python pickle, which is unsafe to open; save it as .npz",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM....\0\0\0\0|II\*\0|MM\0\*|%PDF-": (
        f"it is an image or a document, not samples; {_AS_CSV}"
    ),
}
# These formats have no signature of their own, and several are zip archives.
_REFUSED_SUFFIXES = {
    ".sr": f"it is a sigrok session; {_AS_CSV_OR_VCD}",
    ".sal": f"it is a Saleae Logic capture; {_AS_CSV_OR_VCD}",
    ".logicdata": f"it is a Saleae Logic capture; {_AS_CSV_OR_VCD}",
    ".dsl": f"it is a DSView capture; {_AS_CSV_OR_VCD}",
    ".fst": "it is an FST waveform; convert it with fst2vcd",
    ".wlf": "it is a ModelSim waveform; convert it with wlf2vcd",
    ".psdata": f"it is a PicoScope file; {_AS_CSV} or .mat",
    ".tss": "it is a Tektronix session; unzip it, and use the .wfm files inside",
    ".wdf": f"it is a Yokogawa binary record; {_AS_CSV}",
    ".wvf": f"it is a Yokogawa binary record; {_AS_CSV}",
    ".tr0": "it is HSPICE output; print the traces as a table of text",
    ".bin": "it is not a .bin file of Keysight, Rigol or Rohde & Schwarz; from other makers, such "
    f"as Siglent, {_AS_CSV}",
}


def _matches(pattern: bytes, head: bytes) -> bool:
    return re.match(pattern, head, re.DOTALL) is not None


def _head(path: Path) -> bytes:
    with text.open_bytes(path) as file:
        return file.read(_HEAD)


def _binary_reader(path: Path, head: bytes) -> Format | None:
    """Return the reader of a format that has a signature."""
    for pattern, reader in _SIGNATURES.items():
        if _matches(pattern, head):
            return capture if reader is npy and capture.record_of(path) else reader
    if mat.is_version_4(head):
        return mat
    # Rigol's DHO series has no better signature than this, and Rohde & Schwarz samples have none.
    is_dho = head.startswith(b"\x02\0\0\0") and path.suffix.lower() == ".wfm"
    return vendors if is_dho or path.name.endswith(vendors.SAMPLES_SUFFIX) else None


def _refusal(path: Path, head: bytes) -> str | None:
    """Name a known format that cannot be read, and say how to export it."""
    # A table's first heading, such as PAR1, may happen to be a signature.
    is_table = b"\0" not in head and path.suffix.lower() in _TEXT_SUFFIXES
    for pattern, reason in _REFUSED_SIGNATURES.items():
        if _matches(pattern, head) and not is_table:
            return reason
    is_zip = head.startswith(b"PK\x03\x04")
    if is_zip and path.suffix.lower() != ".npz":
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError):
            with zipfile.ZipFile(path) as archive:
                names = set(archive.namelist())
            if {"xl/workbook.xml", "content.xml"} & names:
                return _EXCEL
            return _REFUSED_SUFFIXES.get(path.suffix.lower(), "it is a zip archive; unpack it")
    is_binary = b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff"))
    return _REFUSED_SUFFIXES.get(path.suffix.lower()) if is_binary else None


def _is_npz(path: Path, head: bytes) -> bool:
    return _matches(rb"PK\x03\x04.{26}[^\0]{1,200}?\.npy[\x01\x93]", head) and (
        path.suffix.lower() != ".zip"
    )


def reader_for(path: Path, *, any_text: bool = True) -> Format:
    """Return the reader for a file, or raise an error that names its format.

    Unless `any_text` is set, a text table must also have the suffix of one.
    """
    name = path
    if path.suffix.lower() in _COMPRESSION_SUFFIXES:
        name = path.with_suffix("")
    suffix, head = name.suffix.lower(), _head(path)
    reader = npz if _is_npz(path, head) else _binary_reader(path, head)
    if reader is not None and text.is_compressed(path):
        raise NotAWaveformError("it is a compressed binary file; unpack it")
    if reader is not None:
        return reader
    with text.Lines(path).open() as file:
        start = file.read(_HEAD).lstrip("\ufeff")
    for pattern, reader in _TEXT_SIGNATURES.items():
        if re.match(pattern, start):
            return reader
    if reason := _refusal(path, head):
        raise NotAWaveformError(reason)
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    if not (any_text or suffix in _TEXT_SUFFIXES):
        raise NotAWaveformError("neither its content nor its suffix is that of a waveform format")
    return table


def is_newer_than_version_0_1(path: Path, listed: Sequence[Listed]) -> bool:
    """Return whether version 0.1 skipped this kind of file in a folder. `listed` may be empty."""
    suffix = path.suffix.lower()
    if suffix not in _VERSION_0_1:
        return True
    if not listed:
        return False
    reader = reader_for(path)
    if text.is_compressed(path) or reader not in (_VERSION_0_1[suffix], capture):
        return True
    if reader is mat:
        return not mat.has_plain_vector(path)
    return reader is table and listed[0].skip == LOGIC_PROBE


def has_waveform_suffix(path: Path) -> bool:
    """Return whether a file's name says that it is a waveform."""
    if path.suffix.lower() in _COMPRESSION_SUFFIXES:
        path = path.with_suffix("")
    return path.suffix.lower() in (*_BY_SUFFIX, *_TEXT_SUFFIXES, ".vcd")


def companions(path: Path) -> list[Path]:
    """Return the other files that are read together with this one."""
    found: list[Path | None] = []
    if path.suffix.lower() == ".npy":
        found = [capture.record_of(path)]
    elif path.name.endswith(vendors.SAMPLES_SUFFIX):
        found = [vendors.header_of(path)]
    elif vendors.samples_of(path).is_file() and path.suffix.lower() == ".bin":
        found = [vendors.samples_of(path)]
    return [other for other in found if other is not None and other.is_file()]
