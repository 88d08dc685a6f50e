"""Text tables: every layout, the ways that programs save them, and damaged files."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import text as text_files
from boolchaos.waveforms.formats import timebase
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.read import channel_names, read_channels, read_waveform
from support import scopefiles as scope

ONE = scope.volts()
TWO = ONE[::-1]

layouts = pytest.mark.parametrize("layout", scope.CSV_LAYOUTS)


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "trace.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def each_cell(change):
    return lambda text: "\n".join(",".join(map(change, x.split(","))) for x in text.split("\n"))


def decimal_commas(text):
    return text.replace(",", ";").replace(".", ",")


SAVED_AS = {
    "clean": str,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: ("Mesure n° 5\n" + text).encode("cp1252"),
    "dos": lambda text: (text + "\x1a").encode("cp850"),
    "shift-jis": lambda text: ("測定\n" + text.replace("µ", "μ")).encode("cp932"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "decimal commas": decimal_commas,
    "quoted decimal commas": each_cell(lambda cell: f'"{cell.strip().replace(".", ",")}"'),
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: decimal_commas(text).replace(";", "\t"),
    "padded": each_cell(" {} ".format),
    "title": lambda text: "2024-03-01, run 7\n\n" + text,
    "blank rows": lambda text: text.replace("\n", "\n\n") + ",,\n",
    "trailing commas": lambda text: text.replace("\n", ",,,\n"),
    "upper case": str.upper,
    "lower case": str.lower,
}


@layouts
@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(save, layout, way):
    path = save(SAVED_AS[way](layout(ONE, TWO)))
    assert len(channel_names(path)) == 2
    for found, expected in zip(read_channels(path, ["ch1", "2"]), (ONE, TWO), strict=True):
        assert (found.dt, found.notes) == (scope.DT, ())
        np.testing.assert_array_equal(found.volts(), expected)


@layouts
def test_small_blocks_give_the_same_result(save, monkeypatch, layout):
    monkeypatch.setattr(text_files, "_BLOCK", 1500)
    monkeypatch.setattr(timebase, "_BLOCK", 50)
    found = read_waveform(save(layout(ONE, TWO)), "CH2")
    assert found.dt == scope.DT
    np.testing.assert_array_equal(found.volts(), TWO)


@pytest.mark.parametrize(
    ("head", "row", "dt"),
    [
        ("", "{v}", None),
        ("volts\n", "{comma}", None),
        ("Run 7\nCH1\n", "{v}", None),
        ("signal\n(a.u.)\n", "{v}", None),
        ("# Run 7\n# photodiode\n", "{v}", None),
        ("", "{comma}", None),
        ("Run 7, probe A\n", "{comma}", None),
        ("", "{i},{v}", None),
        ("sample,level\n", "{i},{v}", None),
        (",0\n", "{i},{v}", None),
        ("# dt = 4 ns\n", "{v}", 4e-9),
        ("", "{s:.18e} {v}", 4e-9),
        ("", "  {s:.6e}   {v} ", 4e-9),
        ("# time (ns)  level (V)\n", "{ns} {v}", 4e-9),
        ("% time in ns, then the photodiode\n", "{ns} {v}", 4e-9),
        ("# time_ns,volts\n", "{ns} {v}", 4e-9),
        ("# t[ns] level[V]\n", "{ns},{v}", 4e-9),
        ("t/ns,U/V\n", "{ns},{v}", 4e-9),
        ("time_ns,signal\n", "{ns},{v}", 4e-9),
        ("Time\uff08ns\uff09,signal\n", "{ns},{v}", 4e-9),
        ("Time,Channel A\n(ns),(V)\n\n", "{ns},{v}", 4e-9),
        ("signal,Zeit [ns]\n", "{v},{ns}", 4e-9),
        (",time,signal\n", "{i},{s},{v}", 4e-9),
        ("time,signal,state\n", "{s},{v},ok", 4e-9),
        ("Horizontal Units,ns\nTIME,CH1\n", "{ns},{v}", 4e-9),
    ],
)
def test_plain_columns(save, head, row, dt):
    lines = (
        row.format(i=i, s=i * 4e-9, ns=4 * i, v=v, comma=f"{v:.2f}".replace(".", ","))
        for i, v in enumerate(ONE)
    )
    found = read_waveform(save(head + "\n".join(lines) + "\n"))
    assert (found.dt, found.notes) == (dt, ())
    np.testing.assert_array_equal(found.volts(), ONE)


def test_a_rising_channel_is_not_mistaken_for_time(save):
    path = save("CH1,CH2\n" + "".join(f"{i / 10},{v}\n" for i, v in enumerate(ONE)))
    assert channel_names(path) == ["CH1", "CH2"]


def test_channels_keep_their_own_names_and_time_bases(save):
    named = "Source,CH2,CH4\nSecond,Volt,Volt\n" + "".join(
        f"{i},{v},0\n" for i, v in enumerate(ONE)
    )
    np.testing.assert_array_equal(read_waveform(save(named), "CH2").volts(), ONE)
    beside = "Record Length,200,,Record Length,100\nTIME,CH1,,TIME,MATH1\n" + "".join(
        f"{i}e-9,{ONE[i]},," + (f"{2 * i}e-9,{TWO[i]}\n" if i < 100 else ",\n") for i in range(200)
    )
    found = read_channels(save(beside), ["CH1", "MATH1"])
    assert [(w.samples, w.dt, w.notes) for w in found] == [(200, 1e-9, ()), (100, 2e-9, ())]


def test_frames_stay_separate(save):
    values = ONE[:400]
    lecroy = "LECROYWR64Xi,1,Waveform\nSegments,4,SegmentSize,100\nSegment,TrigTime,Since\n"
    lecroy += "".join(f"#{n},28-Dec-2020 13:34:10,0\n" for n in range(1, 5)) + "Time,Ampl\n"
    lecroy += "".join(f"{i % 100 * scope.DT:.6e},{v}\n" for i, v in enumerate(values))
    for text in (scope.mso6_csv(values, frames=4), lecroy):
        found = read_waveform(save(text))
        assert found.dt == scope.DT
        np.testing.assert_array_equal(found.frames, values.reshape(4, 100))


def without_row(text, row):
    lines = text.splitlines(keepends=True)
    return "".join(lines[:row] + lines[row + 1 :])


@layouts
def test_a_missing_row_is_rejected(save, layout):
    with pytest.raises(InputError, match=r"trace\.csv: (truncated|a gap in the time column)"):
        read_waveform(save(without_row(layout(ONE), 200)))


@layouts
def test_a_file_cut_within_its_last_rows_never_gives_a_wrong_sample(save, layout):
    text = layout(ONE, TWO)
    for end in range(len(text) - 45, len(text)):
        try:
            found = read_waveform(save(text[:end]), "2")
        except InputError:
            continue
        np.testing.assert_array_equal(found.volts(), TWO[: found.samples])


@settings(max_examples=60)
@given(
    dt=st.sampled_from([1e-9, 4e-11, 1.6e-10, 3.2e-8, 1 / 3e9, 0.001, 2.5]),
    first=st.integers(-2000, 2000),
    length=st.integers(30, 3000),
    form=st.sampled_from([".6e", ".8e", ".18e", ".15f"]),
    lost=st.floats(0.1, 0.9),
)
def test_times_give_their_interval_and_reveal_one_missing_sample(dt, first, length, form, lost):
    times = np.array([float(format(i * dt, form)) for i in range(first, first + length)])
    assert timebase.spacing(times).step == pytest.approx(dt, rel=1e-4 if dt == 1 / 3e9 else 1e-12)
    at = int(lost * length)
    with pytest.raises(InputError, match=f"gap .* after sample {at:,};"):
        timebase.spacing(np.delete(times, at))


@pytest.mark.parametrize("step", [1, 4])
@pytest.mark.parametrize(("first", "lost"), [(0, -2), (-1000, 1)])
def test_a_missing_row_next_to_a_power_of_ten_is_detected(step, first, lost):
    times = np.array([float(f"{ns}e-9") for ns in range(first, first + 1001, step)])
    with pytest.raises(InputError, match="a gap"):
        timebase.spacing(np.delete(times, lost))


def test_rounded_times_pass_but_a_change_of_rate_does_not():
    rounded = np.array([float(f"{i * 1e-9:.2e}") for i in range(-3000, 3001)])
    assert timebase.spacing(rounded).step == 1e-9
    with pytest.raises(InputError, match="uneven"):
        timebase.spacing(np.cumsum(np.repeat([1.01e-9, 1.21e-9], 500)))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("400,", "line 102: an empty cell in channel CH1"),
        (",1.5", "line 102: an empty cell in the time column"),
        ("400,NaN", "line 102: 'NaN' in channel CH1 is not a number"),
        ("#N/A,1.5", "line 102: '#N/A' in the time column is not a number"),
        ("400,9.9E+37", "line 102: .* out of range"),
        ("400,-inf", "line 102: .* out of range"),
        ("400,1,5", "line 102: .* more cells"),
        ('400,"1,5"', "line 102: .* mixes decimal"),
        ("396,1.5", "a gap in the time column"),
    ],
)
def test_a_bad_row_is_named(save, row, message):
    lines = ["time (ns),CH1", *(f"{4 * i},{v}" for i, v in enumerate(ONE))]
    lines[101] = row
    with pytest.raises(InputError, match=rf"trace\.csv: {message}"):
        read_waveform(save("\n".join(lines)))


def test_an_empty_cell_at_the_edge_of_a_block_is_rejected(save, monkeypatch):
    monkeypatch.setattr(text_files, "_BLOCK", 1)
    with pytest.raises(InputError, match="line 4: an empty cell"):
        read_waveform(save("time,CH1\n0,1\n1,2\n2,\n3,\n4,2\n5,1\n"))


def test_a_bad_cell_affects_only_its_own_channel(save):
    path = save(
        "time,A,B\n" + "".join(f"{i},{v},{v if i != 90 else 'x'}\n" for i, v in enumerate(ONE))
    )
    assert read_waveform(path, "A").samples == len(ONE)
    with pytest.raises(InputError, match="line 92: 'x' in channel B"):
        read_waveform(path, "B")


@pytest.mark.parametrize(
    ("text", "samples", "note"),
    [
        ("time,A\n0,\n1,5\n2,6\n3,5\n", [5, 6, 5], "starts with empty cells"),
        ("time,A\n0,5\n1,6\n2,5\n3,\n", [5, 6, 5], "truncated from line 5"),
        ("5\n6\n\n5\n", [5, 6, 5], "blank rows, first at line 3"),
        ("signal\n\n5\n6\n5\n", [5, 6, 5], "blank row at line 2"),
        ('""\n5\n6\n5\n', [5, 6, 5], "blank row at line 1"),
        ("signal\nerror\n5\n6\n5\n", [5, 6, 5], "line 2, 'error', as a heading"),
        ("volts\n---\n5\n6\n5\n", [5, 6, 5], "line 2, '---', as a heading"),
        ("3,25\n3,5\n1,75\n", [3.25, 3.5, 1.75], "decimal comma"),
        ("Sample Interval,1e-9\ntime,A\n0,5\n2e-9,6\n4e-9,5\n6e-9,6\n", [5, 6, 5, 6], "used 2e-09"),
        ("Record Length,2\ntime,A\n0,5\n1,6\n2,5\n", [5, 6, 5], "states 2 samples"),
        ("czas,A\n0.1,5\n0.2,6\n0.3,5\n", [5, 6, 5], "'czas' as seconds"),
        ("time,A,B\n0,5,1\n1,6,1\n", [5, 6], "first of channels A, B"),
    ],
)
def test_assumptions_are_logged_as_warnings(save, caplog, text, samples, note):
    assert read_waveform(save(text)).volts().tolist() == samples
    assert re.search(rf"trace\.csv: .*{note}", caplog.text)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("", InputError, "empty"),
        ("Record Length,500\nTIME,CH1\n", InputError, "truncated"),
        ("Record Length,900000000\nTIME,CH1\n0,1\n1,2\n", InputError, "too small for the 900,"),
        ("time,CH1\n0,001,2,5\n0,002,2,5\n", InputError, "4 cells under 2 headings"),
        ("time (min),CH1\n0,1\n1,2\n", InputError, "times are in 'min'"),
        ("time,CH1\n3,1\n2,2\n1,1\n", InputError, "do not increase"),
        ("0.5," * 100, InputError, "all on one line"),
        (("0.5 " * 100 + "\n") * 2, InputError, "one sample per row"),
        ("time\n0\n1\n", InputError, "none of samples"),
        ("volts\nn/a\n1\n2\n", InputError, "line 2: 'n/a'"),
        ('counts\n40\n"2,920"\n', InputError, "thousands separator"),
        ("Waveform Type,DIGITAL\nTIME,D0\n0,1\n1,0\n", NotAWaveformError, "logic-probe"),
        ("Point Format,ENV\nTIME,CH1\n0,1\n1,0\n", NotAWaveformError, "envelope"),
        ("Horizontal Units,Hz\nFREQ,MATH\n0,1\n1,0\n", NotAWaveformError, "spectrum"),
        ("node,file,channel\n1,a.csv,1\n2,a.csv,2\n", NotAWaveformError, "sample sheet"),
        ("Notes\n1. Set the probe to ten\n2. Wait a while\n", NotAWaveformError, "no table"),
        (b"PK\x03\x04\x14\0\0\0\x08\0\xff\xfe" * 9, NotAWaveformError, "not a text table"),
    ],
)
def test_invalid_tables_are_rejected(save, text, error, message):
    with pytest.raises(InputError, match=rf"trace\.csv: .*{message}") as raised:
        read_waveform(save(text))
    assert type(raised.value) is error


def test_channels_and_dt(save, caplog):
    path = save(scope.rigol_index_csv(ONE, TWO))
    assert {read_waveform(path, name).channel for name in ("CH2", "ch 2", "C2", 2)} == {"CH2"}
    with pytest.raises(InputError, match=r"trace\.csv: no channel 'CH3'; it has CH1, CH2$"):
        read_waveform(path, "CH3")
    assert read_waveform(path, "CH1", dt=1e-6).dt == 1e-6
    assert "the file says 4e-09 s" in caplog.text
    with pytest.raises(InputError, match="positive"):
        read_waveform(path, dt=0)


@settings(max_examples=150)
@given(
    layout=st.sampled_from(scope.CSV_LAYOUTS),
    edits=st.lists(
        st.tuples(st.integers(0, 700), st.text(',;"\n\t .-e09#(\0µ', max_size=3)), max_size=4
    ),
)
def test_garbled_text_is_read_or_rejected(tmp_path_factory, layout, edits):
    text = layout(ONE[:24])
    for at, new in edits:
        text = text[:at] + new + text[at + 2 :]
    path = tmp_path_factory.getbasetemp() / "garbled.csv"
    path.write_text(text, "utf-8")
    try:
        outcome = np.isfinite(read_waveform(path).volts()).all()
    except InputError as error:
        outcome = str(error).startswith(str(path))
    assert outcome


@pytest.mark.parametrize("comments", ["first try,probe A\n", "first try\n", "a,b\nc,d\n"])
def test_comments_below_the_units_do_not_hide_the_headings(save, comments):
    waveform = read_waveform(save(f"Time,CH1\nns,mV\n{comments}0,0\n4,800\n8,0\n12,800\n"))
    assert (waveform.channel, waveform.dt, waveform.volts().max()) == ("CH1", 4e-9, 0.8)
