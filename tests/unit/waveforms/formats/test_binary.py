"""The binary formats: their variants, and truncated or corrupt files."""

import random
import struct
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import savemat

from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.read import channel_names, read_waveform
from support import scopefiles as scope
from support.scopefiles import DT, GAIN

CODES = scope.telegraph()[:400]
SUFFIXES = (".wfm", ".isf", ".trc", ".mat", ".npy")


def read(folder, name, content, channel=None):
    (folder / name).write_bytes(content)
    return read_waveform(folder / name, channel)


def check(found, volts, frames=1):
    assert (found.dt, len(found.frames)) == (DT, frames)
    assert found.gain > 0
    assert found.frames[0].dtype in (np.int8, np.int16, np.float32, np.float64)
    joined = np.concatenate([found.volts(frame) for frame in range(frames)])
    np.testing.assert_allclose(joined, volts, atol=1e-12)


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "f4"])
@pytest.mark.parametrize("frames", [1, 4])
def test_wfm(tmp_path, version, order, dtype, frames):
    content = scope.wfm(CODES.astype(dtype).reshape(frames, -1), order=order, version=version)
    check(read(tmp_path, "Tek000_ch3.WFM", content, "CH3"), CODES * GAIN + 0.5, frames)


def test_fastframe_as_tektronix_writes_it(tmp_path):
    from tm_data_types import FastFrameAnalogWaveform, write_file

    record = FastFrameAnalogWaveform.create_fastframe(
        4, 100, x_axis_spacing=DT, y_axis_spacing=GAIN
    )
    for number, frame in enumerate(CODES.astype(np.int16).reshape(4, 100)):
        record.fill_frame(number, frame)
    write_file(str(tmp_path / "a.wfm"), record)
    check(read_waveform(tmp_path / "a.wfm"), CODES * GAIN, frames=4)


def test_no_pulse_spans_two_frames_and_the_summary_frame_is_dropped(tmp_path):
    frames = np.tile(np.int8([0, 0, 90, 90, 90, 0, 0]), (4, 1))
    found = read(tmp_path, "a.wfm", scope.wfm(frames, summary=True))
    assert extract(found, PulseSettings()).widths.tolist() == [3, 3, 3]


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "<i2", ">u2", ">f4", None])
def test_isf(tmp_path, long, dtype):
    content = scope.isf(CODES, long=long, dtype=dtype)
    check(read(tmp_path, "a.isf", content), (CODES - 5) * GAIN + 0.25)


def test_isf_with_several_curves_and_a_negative_scale(tmp_path):
    extremes = np.int8([-128, 127, 0])
    content = scope.isf(CODES, points="ENV") + scope.isf(CODES)
    content += scope.isf(extremes, source="Ch2", dtype="i1", gain=-GAIN) + b"\r\n"
    check(read(tmp_path, "a.isf", content, "CH2"), (extremes - 5.0) * -GAIN + 0.25)
    assert channel_names(tmp_path / "a.isf") == ["CH1", "CH2"]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize(("segments", "source", "name"), [(1, 5, "C6"), (4, 9, "1")])
def test_trc(tmp_path, order, width, segments, source, name):
    content = scope.trc(CODES, order=order, width=width, segments=segments, source=source)
    check(read(tmp_path, "a.trc", content, name), CODES * GAIN - 0.5, segments)


def test_mat(tmp_path):
    path, volts = tmp_path / "a.mat", CODES * GAIN
    scope.mat(path, volts)
    check(read_waveform(path, "CH2"), volts)
    scope.mat(path, volts, recordLength=100.0)
    check(read_waveform(path), volts, frames=4)
    own = {"t": np.arange(400) * DT, "laser": volts, "diode": CODES, "notes": {"by": "me"}}
    own |= {"spectrum": np.fft.fft(volts), "by": "me", "image": np.eye(3)}
    savemat(path, own, do_compression=True)
    assert channel_names(path) == ["laser", "diode"]
    check(read_waveform(path, "diode"), CODES)


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", ">i2", "u2", "i8", "f2", "f4", ">f8"])
@pytest.mark.parametrize("shape", [(-1,), (-1, 1), (1, -1)])
def test_npy(tmp_path, dtype, shape):
    np.save(tmp_path / "a.npy", CODES.astype(dtype).reshape(shape))
    assert read_waveform(tmp_path / "a.npy").dt is None
    check(read_waveform(tmp_path / "a.npy", dt=DT), CODES.astype(dtype))


def test_npy_tables(tmp_path):
    path, table = tmp_path / "a.npy", np.stack([np.arange(400) * DT, CODES, CODES[::-1]])
    for array in (table, table.T, table.astype(np.float32)):
        np.save(path, array)
        check(read_waveform(path, 2), CODES[::-1])
    np.save(path, table[1:])
    assert (channel_names(path), read_waveform(path, 1).dt) == (["1", "2"], None)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([1, np.nan, 2]), "sample 2 of channel 1 is missing"),
        (np.array([1, 2, np.inf]), "sample 3 of channel 1 is out of range"),
        (np.zeros(0), "no samples"),
        (np.zeros(4, complex), "complex128"),
        (np.array([print], object), "object"),
        (np.zeros((2, 3, 4)), "shape"),
    ],
)
def test_invalid_npy_files_are_rejected(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=rf"a\.npy: .*{message}"):
        read_waveform(tmp_path / "a.npy")


def valid_file(folder, suffix):
    """Return the bytes of a valid file."""
    path = folder / f"sound{suffix}"
    if suffix == ".mat":
        scope.mat(path, CODES[:40] * GAIN)
    elif suffix == ".npy":
        np.save(path, CODES)
    else:
        writers = {
            ".wfm": lambda c: scope.wfm(c.reshape(2, -1)),
            ".isf": scope.isf,
            ".trc": scope.trc,
        }
        path.write_bytes(writers[suffix](CODES))
    return path.read_bytes()


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_truncation_is_rejected(tmp_path, suffix):
    content = valid_file(tmp_path, suffix)
    checksum = 8 if suffix == ".wfm" else 0
    for end in range(0, len(content) - checksum, 3):
        with pytest.raises(InputError, match=rf"a\{suffix}: "):
            read(tmp_path, f"a{suffix}", content[:end])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_corrupt_header_is_read_or_rejected(tmp_path, suffix):
    content, draw = valid_file(tmp_path, suffix), random.Random(suffix)
    header = {".isf": 230, ".npy": 128, ".trc": 357}.get(suffix, 900)
    refused = 0
    for _ in range(300):
        at, new = draw.randrange(header), draw.choice([b"\xff" * 4, b"\0", draw.randbytes(2)])
        try:
            found = read(tmp_path, f"a{suffix}", content[:at] + new + content[at + len(new) :])
        except InputError:
            refused += 1
        else:
            assert 0 < found.samples < len(content)
            assert np.isfinite(found.volts()).all()
    assert refused


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [
        (".isf", b"#3800", b"#9999999999"),
        (".npy", b"(400,), }         ", b"(400000000000,), }"),
        (".trc", struct.pack("<I", 800), struct.pack("<I", 2**32 - 2)),
        (".wfm", struct.pack("<2I", 216, 232), struct.pack("<2I", 2**31, 2**31)),
        (".mat", struct.pack("<2I", 9, 320), struct.pack("<2I", 9, 2**31)),
    ],
)
def test_a_header_that_claims_too_much_is_rejected_from_the_header(tmp_path, suffix, old, new):
    (tmp_path / f"a{suffix}").write_bytes(valid_file(tmp_path, suffix).replace(old, new))
    with pytest.raises(InputError, match="truncated"):
        channel_names(tmp_path / f"a{suffix}")


@pytest.mark.parametrize("kind", [0, 14, 15, 200])
def test_a_mat_file_that_would_crash_scipy_is_rejected(tmp_path, kind):
    content = valid_file(tmp_path, ".mat").replace(
        struct.pack("<2I", 9, 320), struct.pack("<2I", kind, 320)
    )
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path, "a.mat", content)


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".txt"])
def test_the_size_limit(tmp_path, monkeypatch, suffix):
    assert common.MAX_SAMPLES >= 10**9
    content = b"1\n2\n" * 20 if suffix == ".txt" else valid_file(tmp_path, suffix)
    monkeypatch.setattr(common, "MAX_SAMPLES", 39)
    with pytest.raises(InputError, match="over the limit of 39"):
        read(tmp_path, f"a{suffix}", content)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_of_another_kind_is_distinguished_from_a_damaged_one(tmp_path, suffix):
    with pytest.raises(NotAWaveformError, match="not a"):
        read(tmp_path, f"a{suffix}", b"\x07\xff\xff\xffOTHER" * 200)


def test_a_format_library_is_imported_only_for_its_format(tmp_path):
    np.save(tmp_path / "a.npy", CODES)
    script = (
        "import sys, boolchaos; boolchaos.read_waveform('a.npy');"
        "print({'polars', 'scipy', 'tm_data_types', 'RigolWFM'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b"set()\n"
