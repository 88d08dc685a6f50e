"""MATLAB, NumPy, WAV and Keysight files, captures, and the formats that are refused by name."""

import gzip
import io
import json
import pickle
import random
import struct
import wave
import zipfile

import numpy as np
import pytest
from scipy.io import savemat, wavfile

from boolchaos.core.source import Source
from boolchaos.errors import InputError
from boolchaos.waveforms import copies
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.listing import list_files
from boolchaos.waveforms.read import channel_names, read_waveform
from boolchaos.waveforms.store import Conditions, DataSet, Instruments, Row, Store
from support import scopefiles as scope
from support.bench import RELEASED_LAB
from support.scopefiles import DT

CODES = scope.telegraph(20)
ONE = scope.volts(20)
TWO = ONE[::-1]
TIMES = np.arange(len(ONE)) * DT


def check(found, volts, dt=DT):
    assert found.dt == dt
    np.testing.assert_allclose(found.volts(), volts, atol=1e-6)


def signals():
    rows = [(ONE, "laser"), (TWO, "diode")]
    return np.array(rows, [("values", object), ("label", object)])


# Each has the channels of its names. The last is TWO, which the alias also selects.
FLAT = [
    ({"t": TIMES, "a": ONE, "b": TWO}, ["a", "b"], "B"),
    ({"time_ns": TIMES * 1e9, "b_mV": TWO * 1000}, ["b_mV"], "1"),
    ({"fs": 1 / DT, "x": ONE, "y": TWO}, ["x", "y"], "y"),
    ({"Tinterval": DT, "Length": len(ONE), "A": ONE, "B": TWO}, ["A", "B"], "b"),
    ({"sig": np.c_[TIMES, ONE, TIMES, TWO]}, ["1", "2"], "sig(2)"),
    ({"t": TIMES, "v": np.stack([ONE, TWO])}, ["1", "2"], "CH2"),
    ({"dt": DT, "u": ONE, "v": np.c_[ONE, TWO]}, ["u", "v(1)", "v(2)"], "V(2)"),
]
NESTED = [
    ({"run": {"time": TIMES, "ai0": ONE, "ai1": TWO}}, ["run.ai0", "run.ai1"], "ai1"),
    ({"a": {"dt": 1.0, "v": ONE}, "b": {"dt": DT, "v": TWO}}, ["a.v", "b.v"], "b.v"),
    (
        {"out": {"time": TIMES, "signals": signals()}},
        ["out.signals(1).values", "out.signals(2).values"],
        "diode",
    ),
    (
        {"Channel_3": {"Data": CODES[::-1] - 5, "XInc": DT, "YInc": 0.04, "YOrg": 0.2}},
        ["Channel_3.Data"],
        "CH3",
    ),
]
WRITERS = {
    "version 4": lambda file, variables: savemat(file, variables, format="4"),
    "version 7": lambda file, variables: savemat(file, variables, do_compression=True),
    "npz": lambda file, variables: np.savez_compressed(file, **variables),
}


@pytest.mark.parametrize(
    ("writer", "variables", "names", "alias"),
    [(w, *case) for w in WRITERS for case in FLAT] + [("version 7", *case) for case in NESTED],
)
def test_variables_are_times_channels_and_settings(tmp_path, writer, variables, names, alias):
    with (path := tmp_path / "no suffix").open("wb") as file:
        WRITERS[writer](file, variables)
    assert channel_names(path) == names
    check(read_waveform(path, alias), TWO)


def test_other_numpy_files(tmp_path):
    np.savez(path := tmp_path / "a.npz", TIMES, TWO)
    check(read_waveform(path), TWO)
    np.savez(path, t=TIMES, v=ONE, iq=ONE * 1j, notes=np.array([print, 1], object), short=TWO[:9])
    assert [name for name, _ in read_waveform(path).origin.ignored] == ["iq", "notes"]
    check(found := read_waveform(path, "short"), TWO[:9])
    assert "their lengths differ" in found.notes[0]
    np.save(path := tmp_path / "a.npy", np.rec.fromarrays([TIMES, ONE, TWO], names="time,a,b"))
    check(read_waveform(path, "b"), TWO)
    np.save(path, np.c_[[0, 3e-9, 4e-9, 9e-9, 11e-9], [0, 1, 0, 1, 1]])
    check(read_waveform(path), [0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 1], 1e-9)


def test_picoscope_marks_samples_out_of_range_as_infinite(tmp_path):
    savemat(path := tmp_path / "a.mat", {"Tinterval": DT, "A": np.r_[np.inf, ONE]}, format="4")
    check(found := read_waveform(path), np.r_[ONE.max(), ONE])
    assert found.notes[0].startswith("1 of the")


@pytest.mark.parametrize(
    ("dtype", "full", "zero"),
    [("u1", 2**7, 2**7), ("i2", 2**15, 0), ("i4", 2**31, 0), ("f4", 1, 0)],
)
def test_wav(tmp_path, dtype, full, zero):
    fractions = np.c_[CODES, -CODES] / 128
    wavfile.write(path := tmp_path / "a.wav", 8000, (fractions * full + zero).astype(dtype))
    check(found := read_waveform(path, "right"), fractions[:, 1], 1 / 8000)
    assert found.unit == "full scale"


def test_wav_with_24_bits(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 3, 8000, 0, "NONE", ""))
        file.writeframes(b"".join(b"\0\0" + code.tobytes() for code in -CODES))
    check(read_waveform(tmp_path / "a.wav"), CODES / -128, 1 / 8000)


def keysight(*records):
    """Write records, each given as its label, buffer type, samples and segment number."""
    body = b""
    for label, kind, samples, segment in records:
        data = samples.astype("u1" if kind == 6 else "<f4").tobytes()
        body += struct.pack("<5I12xd8x2I56x", 140, 1, 1, len(samples), 1, DT, 2, 1)
        body += struct.pack("<16sdI", label.encode(), segment * 1e-3, segment)
        body += struct.pack("<I2HI", 12, kind, len(data) // len(samples), len(data)) + data
    return b"AG10" + struct.pack("<2I", 12 + len(body), len(records)) + body


def test_keysight_segments_and_other_kinds_of_record(tmp_path):
    records = [("POD1", 6, CODES, 0), ("1", 2, ONE, 0), ("6", 1, ONE, 1), ("6", 1, TWO, 2)]
    (path := tmp_path / "a.dat").write_bytes(keysight(*records))
    found = read_waveform(path)
    assert (found.channel, found.dt) == ("CH6", DT)
    np.testing.assert_allclose(found.frames, [ONE, TWO], atol=1e-6)
    assert [reason[:16] for _, reason in found.origin.ignored] == [
        "it is a logic-pr",
        "it is an envelop",
    ]


def in_memory(write):
    write(file := io.BytesIO())
    return file.getvalue()


VALID = {
    "struct.mat": lambda: in_memory(
        lambda f: savemat(f, {"s": {"t": TIMES[:9], "v": {"a": ONE[:9]}}})
    ),
    "old.mat": lambda: in_memory(lambda f: savemat(f, {"v": np.c_[TIMES, ONE][:20]}, format="4")),
    "a.npz": lambda: in_memory(lambda f: np.savez(f, t=TIMES[:9], v=ONE[:9])),
    "a.wav": lambda: in_memory(lambda f: wavfile.write(f, 8000, CODES[:40].astype("i2"))),
    "a.bin": lambda: keysight(("1", 1, ONE[:20], 0)),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", VALID)
def test_a_truncated_file_is_rejected_and_a_corrupt_one_gives_no_traceback(tmp_path, name):
    content, draw, path = VALID[name](), random.Random(name), tmp_path / name
    for end in range(20, len(content) - 8, 13):
        path.write_bytes(content[:end])
        with pytest.raises(InputError, match=name):
            read_waveform(path)
    for _ in range(150):
        at, new = draw.randrange(len(content)), draw.choice([b"\xff" * 4, b"\x0e", b"\0"])
        path.write_bytes(content[:at] + new + content[at + len(new) :])
        try:
            outcome = np.isfinite(read_waveform(path).volts()).all()
        except InputError as error:
            outcome = str(error).startswith(str(path))
        assert outcome


@pytest.mark.parametrize("name", ["a.bin", "a.wfm", "a.csv", "a"])
def test_a_binary_format_is_recognised_by_its_content(tmp_path, name):
    for content in (
        scope.wfm(CODES),
        scope.trc(CODES),
        scope.isf(CODES),
        keysight(("1", 1, ONE, 0)),
    ):
        (tmp_path / name).write_bytes(content)
        assert (found := read_waveform(tmp_path / name)).dt == DT
        assert np.ptp(found.volts()) == pytest.approx(np.ptp(ONE))


def zipped(member):
    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(member, "1")

    return in_memory(write)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dat", b"\x89HDF\r\n\x1a\n" + bytes(50), "HDF5 file; save the waveform as CSV"),
        ("a.dat", b"TDSm\x0e\0\0\0" + bytes(50), "TDMS file; save the waveform as CSV"),
        ("a.csv", zipped("xl/workbook.xml"), "Excel .*; save the sheet as CSV"),
        ("a.sr", zipped("metadata"), "sigrok session; export"),
        ("a.zip", zipped("a.csv"), "zip archive; unpack it"),
        ("a.bin", b"<SALEAE>" + bytes(50), "Saleae binary export; export"),
        ("a.bin", b"\x04" + bytes(900), "such as Siglent, save the waveform as CSV"),
        ("a.fst", bytes(8) + b"\x49" * 50, "convert it with fst2vcd"),
        ("a.npy", pickle.dumps(ONE), "pickle"),
        ("a.png", b"\x89PNG\r\n\x1a\n" + bytes(50), "an image"),
        ("a.trc.gz", gzip.compress(scope.trc(CODES), mtime=0), "compressed binary file; unpack it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_known_format_is_named_with_advice(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(NotAWaveformError, match=message):
        read_waveform(tmp_path / name)


def test_iq_files_of_tektronix_are_called_iq(tmp_path):
    from tm_data_types import IQWaveform, IQWaveformMetaInfo, write_file

    record = IQWaveform()
    record.interleaved_iq_axis_values = np.arange(200, dtype=np.int16)
    record.meta_info = IQWaveformMetaInfo(
        iq_center_frequency=1e6,
        iq_fft_length=100.0,
        iq_resolution_bandwidth=1e3,
        iq_span=1e6,
        iq_window_type="Blackharris",
    )
    write_file(str(tmp_path / "a.wfm"), record)
    scope.mat(tmp_path / "a.mat", ONE, IQ_span=1e6)
    for suffix in ("wfm", "mat"):
        with pytest.raises(NotAWaveformError, match="it is IQ data"):
            read_waveform(tmp_path / f"a.{suffix}")


@pytest.fixture
def capture(tmp_path):
    store = Store(tmp_path, DataSet(source=Source.VIRTUAL, recording="pairs", identity={}))
    store.prepare()
    rows = [
        Row(node=7, channel=3, gain=0.04, offset=0.5, clipped=False),
        Row(node=1, channel=1, gain=0.01, offset=-1, clipped=True),
    ]
    instruments = Instruments(scope="test", board="test", design_id="0", bitstream=None)
    conditions = Conditions(rows=rows, dt=DT, time="", instruments=instruments, setup={})
    # The first row keeps rising, like a column of times.
    store.add(np.stack([np.sort(CODES), CODES]), conditions)
    return store.path((7, 1))


def test_a_capture_is_read_with_the_gain_offset_and_interval_beside_it(capture):
    for name in (None, 1, "node7", "CH3"):
        check(read_waveform(capture, name), np.sort(CODES) * 0.04 + 0.5)
    for name in (2, "node 1", "CH1"):
        check(found := read_waveform(capture, name), CODES * 0.01 - 1)
    assert found.notes == ("the scope reported that node 1 is clipped",)
    listing = list_files(str(capture.parent))
    assert (list(listing.files), list(listing.skipped)) == ([capture.name], ["dataset.json"])


def test_a_capture_of_the_first_release_is_read_in_volts():
    path = min(RELEASED_LAB.glob("captures/lab-characterize-*/*.npy"))
    record = json.loads(path.with_suffix(".json").read_text())
    row = record["rows"][1]
    check(read_waveform(path, 2), np.load(path)[1] * row["gain"] + row["offset"], record["dt"])


def test_a_capture_is_never_read_with_a_wrong_record_or_without_one(capture):
    record, before = capture.with_suffix(".json"), copies.checksums([capture], capture.parent)
    text = record.read_text()
    record.write_text(text.replace("0.04", "0.05"))
    assert copies.checksums([capture], capture.parent) != before
    with pytest.raises(InputError, match="fails its checksum"):
        read_waveform(capture)
    record.write_text(text)
    np.save(capture, np.stack([CODES, CODES]))
    with pytest.raises(InputError, match="fails the checksum"):
        read_waveform(capture)
    record.unlink()
    with pytest.raises(
        InputError, match=r"00007-00001\.json with its gain and interval is missing"
    ):
        read_waveform(capture)


def test_an_unrelated_json_file_is_ignored(tmp_path):
    np.save(tmp_path / "a.npy", ONE)
    (tmp_path / "a.json").write_text('{"dt": 1}')
    check(read_waveform(tmp_path / "a.npy"), ONE, None)
