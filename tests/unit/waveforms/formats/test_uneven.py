"""Uneven times: lists of changes, VCD files, and the variable steps of circuit simulators."""

import subprocess
import tracemalloc

import numpy as np
import pytest

from boolchaos import pulse_widths
from boolchaos.analysis.pulses import extract
from boolchaos.analysis.settings import PulseSettings
from boolchaos.errors import InputError
from boolchaos.report.figures.trace import plot_trace
from boolchaos.waveforms.changes import MAX_EXPANDED, Changes
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.read import channel_names, read_channels, read_waveform


@pytest.fixture
def save(tmp_path):
    def write(content):
        (tmp_path / "trace").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "trace"

    return write


def seconds(found):
    return extract(found, PulseSettings(threshold="midpoint")).widths * found.dt


def iso(ns):
    return str(np.datetime64("2024-02-28T23:59:59.999990000") + np.timedelta64(int(ns), "ns"))


def saleae(ticks, levels, heading="Time [s]", write=lambda ns: f"{ns / 1e9:.9f}"):
    rows = zip(ticks, levels.T, strict=True)
    names = ",".join(f"Channel {number}" for number in range(len(levels)))
    return f"{heading},{names}\n" + "".join(
        f"{write(t)},{','.join(map(str, v))}\n" for t, v in rows
    )


def vcd(ticks, levels):
    head = "".join(f"$var wire 1 {chr(35 + n)} Channel {n} $end\n" for n in range(len(levels)))
    rows = zip(ticks, levels.T, strict=True)
    body = (f"#{t} " + " ".join(f"{x}{chr(35 + n)}" for n, x in enumerate(v)) for t, v in rows)
    return f"$timescale\n 1 ns\n$end\n{head}$enddefinitions $end\n" + "\n".join(body)


LISTS = {
    "seconds": saleae,
    "before the trigger": lambda *a: saleae(*a, write=lambda ns: f"{ns / 1e9 - 0.5:.15f}"),
    "iso": lambda *a: saleae(*a, write=lambda ns: f"{iso(ns)}+02:00"),
    "iso with a space": lambda *a: saleae(*a, write=lambda ns: iso(ns).replace("T", " ")),
    "sample numbers": lambda *a: saleae(*a, "; Sample rate: 1 GHz\nSample", str),
    "vcd": vcd,
}


@pytest.mark.parametrize("write", LISTS.values(), ids=LISTS)
def test_widths_are_the_differences_of_the_change_times(save, write):
    for seed in range(4):
        random = np.random.default_rng(seed)
        channels, count = seed % 3 + 1, int(random.integers(20, 150))
        # The first seed has nearly even steps, which must not be rounded to even ones.
        steps = random.integers(*((100, 103) if seed == 0 else (1, 5000)), count)
        if seed == 3:
            steps[count // 2] = 3600 * 10**9
        ticks = np.cumsum(steps)
        levels = np.cumsum(random.integers(channels, size=count) == np.c_[:channels], axis=1) % 2
        path = save(write(ticks, levels))
        for found, own in zip(read_channels(path, channel_names(path)), levels, strict=True):
            expected = np.diff(ticks[1:][np.diff(own) != 0])
            widths = extract(found, PulseSettings()).widths
            assert (widths * round(found.dt * 1e9)).tolist() == expected.tolist()


@pytest.mark.parametrize("write", [saleae, vcd])
def test_a_long_idle_stretch_costs_no_memory(save, tmp_path, write):
    ticks = np.array([0, 3, 10, 14, 10**14, 10**14 + 6, 10**14 + 7])
    path = save(write(ticks, np.array([[0, 1, 0, 1, 0, 1, 0]])))
    read_waveform(path)
    tracemalloc.start()
    found = read_waveform(path)
    widths = pulse_widths(found.volts(), 1.0)
    pulses = extract(found, PulseSettings())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert widths.tolist() == pulses.widths.tolist() == [7, 4, 10**14 - 14, 6, 1]
    assert peak < 50e6  # mostly the buffer for the text
    assert found.sampled().samples <= MAX_EXPANDED
    with pytest.raises(InputError, match="would become"):
        np.asarray(found.frames[0])
    if write is vcd:
        plot_trace(found, pulses, "idle", tmp_path / "a.svg")
        assert "5 widths" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("seed", range(5))
def test_a_list_of_changes_is_analysed_like_its_samples(seed):
    random = np.random.default_rng(seed)
    times, levels = np.cumsum(random.integers(0, 9, 80)), random.integers(0, 5, 80)
    changes = Changes.from_rows(Changes.of(times, levels, times[-1] + 3).to_rows())
    samples = levels[np.searchsorted(times, np.arange(times[0], times[-1] + 3), "right") - 1]
    assert np.asarray(changes).tolist() == samples.tolist()
    assert (changes[5:-2:3].tolist(), changes[-1]) == (samples[5:-2:3].tolist(), samples[-1])
    for hysteresis in (0, 2.5):
        ours, theirs = (
            pulse_widths(x, 1.0, 2.1, hysteresis=hysteresis) for x in (changes, samples)
        )
        assert ours.tolist() == theirs.tolist() != []


@pytest.mark.parametrize("heading", ["time,CH1", "time,V(out)"])
@pytest.mark.parametrize("high", [1, 3.3])
@pytest.mark.parametrize("lost", [[100], range(90, 150), range(7, 300, 11)])
def test_a_gap_in_an_even_record_stays_an_error(save, heading, high, lost):
    kept = np.delete(np.arange(300), lost)
    text = f"{heading}\n" + "".join(f"{i}e-9,{i // 5 % 2 * high}\n" for i in kept)
    with pytest.raises(InputError, match="a gap in the time column"):
        read_waveform(save(text))


def test_a_clock_with_a_pause_is_read_with_a_warning(save):
    ticks = np.delete(np.arange(100), range(40, 50))
    found = read_waveform(save(saleae(ticks, np.array([ticks % 2]))))
    assert seconds(found).max() == pytest.approx(11e-9)
    assert "if it is an evenly sampled record, it has gaps" in found.notes[0]


def simulation(idle=0.0):
    """Return uneven times, a signal with ramps of 0.2 ns at them, and its true pulse widths."""
    random = np.random.default_rng(1)
    widths = random.uniform(1e-9, 3e-9, 30)
    widths[15] += idle
    edges = np.cumsum([1e-9, *widths])
    around = np.array([-4, -2, -1, -0.7, -0.1, 0.5, 1, 1.3, 2.5]) * 1e-10
    times = np.r_[0, (edges[:, None] + around).ravel(), edges[-1] + 1e-9]
    corners = (edges[:, None] + [-1e-10, 1e-10]).ravel()
    return times, np.interp(times, corners, (np.arange(len(corners)) + 1) // 2 % 2 * 3.25), widths


def raw(times, volts, flags="real", encoding="ascii", kind="<f8"):
    head = f"Title: ring\nPlotname: Transient Analysis\nFlags: {flags}\nNo. Variables: 2\n"
    head += f"No. Points: {len(times)}\nVariables:\n\t0\ttime\ttime\n\t1\tV(out)\tvoltage\n"
    if kind is None:
        rows = (
            f" {i}\t{t:.15e}\n\t{v:.15e}\n\n"
            for i, (t, v) in enumerate(zip(times, volts, strict=True))
        )
        return f"{head}Values:\n{''.join(rows)}".encode(encoding)
    if "fastaccess" in flags:
        return f"{head}Binary:\n".encode(encoding) + times.tobytes() + volts.astype(kind).tobytes()
    return (
        f"{head}Binary:\n".encode(encoding)
        + np.rec.fromarrays([times, volts.astype(kind)]).tobytes()
    )


def columns(heading):
    return lambda t, v: heading + "".join(f"{a:.15e}\t{b:e}\n" for a, b in zip(t, v, strict=True))


SIMULATORS = {
    "LTspice text": columns("time\tV(out)\n"),
    "no headings": columns(""),
    "ngspice raw": raw,
    "ngspice raw as text": lambda t, v: raw(t, v, kind=None),
    "LTspice raw": lambda t, v: raw(
        t * (-1) ** np.arange(len(t)), v, "real forward", "utf-16-le", "<f4"
    ),
    "LTspice fast access": lambda t, v: raw(t, v, "real forward fastaccess", "utf-16-le", "<f4"),
}


@pytest.mark.parametrize("idle", [0, 0.5])
@pytest.mark.parametrize("write", SIMULATORS.values(), ids=SIMULATORS)
def test_variable_steps_are_resampled(save, write, idle):
    times, volts, widths = simulation(idle)
    found = read_waveform(save(write(times, volts)))
    assert "resampled by linear interpolation to an interval of 2e-11 s" in found.notes[0]
    assert isinstance(found.frames[0], Changes) == (idle > 0)
    np.testing.assert_allclose(seconds(found), widths, rtol=0, atol=2e-11)


def test_other_raw_files_are_rejected(save):
    times, volts, _ = simulation()
    for content in (raw(times, volts), raw(times, volts, kind=None)):
        with pytest.raises(InputError, match="truncated"):
            read_waveform(save(content[:-60]))
    for flags, message in (
        ("complex", "not a transient analysis"),
        ("real stepped", "several runs"),
    ):
        with pytest.raises(NotAWaveformError, match=message):
            read_waveform(save(raw(times, volts, flags)))


def test_a_dump_from_icarus_verilog(tmp_path, need_tools):
    need_tools("iverilog", "vvp")
    (tmp_path / "top.v").write_text("""`timescale 1ns / 10ps
        module leaf(input clk); reg q = 0; always @(posedge clk) q <= ~q; endmodule
        module top;
          reg clk, q; reg [5:3] count = 0; integer i; real level = 0;
          leaf inner(clk);
          always @(posedge clk) begin count <= count + 1; level <= 3.3 - level; end
          initial begin
            $dumpfile("top.vcd"); $dumpvars;
            #1 clk = 0; q = 1;
            for (i = 0; i < 40; i = i + 1) #1.25 clk = ~clk;
            q = 1'bz; #1 q = 1; #1 $finish;
          end
        endmodule""")
    for command in (["iverilog", "-o", "top", "top.v"], ["vvp", "top"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=60)
    path = tmp_path / "top.vcd"
    bits = {f"count[{bit}]" for bit in (3, 4, 5)}
    assert set(channel_names(path)) >= {"top.q", "top.inner.q", "level", *bits}
    assert "i[0]" not in channel_names(path)
    for name, width in {"top.clk": 1.25, "inner.q": 2.5, "count[5]": 10, "level": 2.5}.items():
        found = read_waveform(path, name)
        assert (found.dt, found.notes) == (1e-11, ())
        assert set(np.round(seconds(found) * 1e9, 9)) == {width}
    assert read_waveform(path, "level").volts().max() == 3.3
    assert "becomes unknown (x or z) 1 time;" in read_waveform(path, "top.q").notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("$enddefinitions", "$comment", r"no \$enddefinitions"),
        ("#9", "#2", "the time '#2' follows #4"),
        ("#9", "#" + "9" * 30, "the time '#9999"),
        ("#9 0#", "#9 0", "'0' after #9 is not a change"),
        ("1 ns", "1 fortnight", "its timescale"),
        ("wire 1", "wire 9999999", "more than 1,048,576 signals"),
    ],
)
def test_a_damaged_dump_is_rejected(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_waveform(save(vcd([0, 4, 9], np.array([[0, 1, 0]])).replace(old, new)))
