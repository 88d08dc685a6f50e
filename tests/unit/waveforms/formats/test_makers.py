"""Headers and layouts of particular instruments and simulators, with generated samples."""

import numpy as np
import pytest
import scipy.io

from boolchaos.errors import InputError
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.read import channel_names, read_waveform

HIGH = np.arange(80) // 5 % 2
A, B = 3.2 * HIGH - 0.04, 1.6 * HIGH[::-1] + 0.04


@pytest.fixture
def save(tmp_path):
    def write(content, name="trace.csv"):
        (tmp_path / name).write_text(content)
        return tmp_path / name

    return write


def rows(form, repeats=1):
    pairs = enumerate(zip(np.tile(A, repeats), np.tile(B, repeats), strict=True))
    return "".join(
        form.format(i=i, t=i * 4e-9, ns=4 * i, a=a, b=b, ma=a * 1e3, ca=a * 25, cb=b * 25, d=i % 7)
        + "\n"
        for i, (a, b) in pairs
    )


def check(path, channel, volts):
    found = read_waveform(path, channel)
    assert found.dt == pytest.approx(4e-9, rel=1e-9, abs=0)
    np.testing.assert_allclose(found.volts(), volts, atol=1e-9)


@pytest.mark.parametrize("time", [" ", "01-Jan-20 10:00:00", "noon"])
@pytest.mark.parametrize("form", ["{t:e},{a:e},{t:e},{b:e},", "{ca:.0f}, ,{cb:.0f}, ,"])
def test_settings_above_the_end_of_a_header_are_not_headings(save, time, form):
    settings = [
        *("Memory Length,80", "Source,CH{}", "Vertical Units,V", "Vertical Scale,1.0E+00"),
        *("Horizontal Units,S", "Sampling Period,4.0E-09", f"Time,{time}", "Mode,Any"),
        "Waveform Data,",
    ]
    path = save("".join(f"{s.format(1)},{s.format(3)},\n" for s in settings) + rows(form))
    assert channel_names(path) == ["CH1", "CH3"]
    check(path, "CH3", B)


def test_a_date_with_the_name_of_a_month_is_not_a_heading(save):
    check(save("Time,01-Jan-20 10:00:00\nMode,Normal\n" + rows("{t:e},{a:e}")), None, A)


def test_an_unknown_setting_below_a_unit_is_not_a_damaged_sample(save):
    check(save("Rate:,250MSa/s\nShown in:,V\nDepth:,80\n\n" + rows("{a:g}")), None, A)


@pytest.mark.parametrize("unit", ["V", "A"])
def test_a_row_of_units_may_end_early(save, unit):
    head = f"Time,Channel A,Channel B,D0\n(ns),(mV),({unit})\n\n"
    path = save(head + rows("{ns},{ma:g},{b:g},1"))
    assert channel_names(path) == ["Channel A", "Channel B", "D0"]
    check(path, "A", A)
    assert read_waveform(path, "B").unit == unit


def test_the_combined_lines_of_a_logic_probe_are_not_a_node(save):
    path = save("x-axis,2,D0-D7\nsecond,Volt,\n" + rows("{t:e},{a:e},{d}"))
    assert channel_names(path) == ["2"]
    check(path, "2", A)
    assert read_waveform(path, "D0-D7").volts().max() == 6


@pytest.mark.parametrize(
    ("head", "form"),
    [
        ("Time (ns),Channel0 (Unit: mV)", "{ns},{ma:g}"),
        ('"Time (ns, from the trigger)","CH1 (DC, mV)"', "{ns},{ma:g}"),
        ("Time [ns] relative,CH1 [mV] probe", "{ns},{ma:g}"),
        ("Time (ns),CH1 (500 mV range)", "{ns},{a:g}"),
        ("Time (ns),Signal (S band)", "{ns},{a:g}"),
        ("Sampling Rate:,250MSa/s\nData Unit:,mV\nData points:,80\n", "{ma:g}"),
    ],
)
def test_a_unit_is_found_among_other_words(save, head, form):
    check(save(f"{head}\n{rows(form)}"), None, A)


@pytest.mark.parametrize(
    ("names", "wanted"),
    [("Kanal A,Kanal B", "B"), ("Canal A,Canal B", "b"), ("Input 2,Input 4", "4"), ("IN1,IN3", 3)],
)
def test_other_words_for_a_channel(save, names, wanted):
    check(save(f"Time (ns),{names}\n" + rows("{ns},{a:g},{b:g}")), wanted, B)


@pytest.mark.parametrize("repeats", [1, 40])
def test_stacked_tables_may_hold_several_channels_each(save, repeats):
    first, second = rows("{t:e},{a:e},0", repeats), rows("{t:e},0,{b:e}", repeats)
    path = save(f"Time,CH1,CH2\n{first}\nTime,CH3,CH4\n{second}")
    assert channel_names(path) == ["CH1", "CH2", "CH3", "CH4"]
    check(path, "CH4", np.tile(B, repeats))


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("Freq.\tV(out)\n" + rows("{ns}\t({a:e}dB,{b:e})"), NotAWaveformError, "spectrum"),
        ("Amplitude,Counts\n" + rows("{t:e},{d}"), NotAWaveformError, "histogram"),
        ("in s,C1 in V\n" + rows("{t:.8e},{a:e}\n{t:.8e},9"), InputError, "peak-detect"),
        ("Index TIME V(1)\n" + rows("{i} {t:e} {a:e}") * 2, InputError, "again after sample 80"),
        ("Time[s], Data[Hex]\n" + rows("{t:e}, {d}"), InputError, "values of a bus"),
        ("Format,1.0B;Memory Length,80;\n#280\0\1", NotAWaveformError, "GW Instek"),
    ],
    ids=["spectrum", "histogram", "envelope", "runs", "bus", "lsf"],
)
def test_a_refusal_gives_the_true_cause(save, text, kind, cause):
    with pytest.raises(kind, match=cause):
        read_waveform(save(text))


def qucs(*variables):
    blocks = [f"<indep time 80>\n{rows('  {t:+e}')}</indep>\n"]
    blocks += [f"<dep {head}>\n{rows(form)}</dep>\n" for head, form in variables]
    return "<Qucs Dataset 0.0.19>\n" + "".join(blocks)


def test_qucs(save):
    text = qucs(
        ("out.Vt time", "{a:+e}"),
        ("tran.v(n2) time", "{b:+e}"),
        ("Pr1.It time", "{b:+e}"),
        ("out.v acfrequency", "{a:+e}+j1"),
        ("swept.Vt time R1", "{a:+e}\n{b:+e}"),
    )
    path = save(text, "ring.dat")
    assert channel_names(path) == ["out.Vt", "tran.v(n2)", "Pr1.It"]
    check(path, "out", A)
    check(path, "n2", B)
    assert read_waveform(path, "Pr1.It").unit == "A"
    with pytest.raises(NotAWaveformError, match="several runs"):
        read_waveform(path, "swept.Vt")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (qucs(("out.Vt time", "{a:+e}"))[:-40], "truncated"),
        (qucs(("out.Vt time", "{a:+e} 0")), "160 values for 80 times"),
        (qucs(("out.Vt time", "{a:+e}V")), "damaged Qucs"),
        (qucs(("out.v time", "{a:+e}")).replace("time", "frequency"), "without a transient"),
    ],
    ids=["truncated", "length", "text", "frequency"],
)
def test_a_bad_qucs_file(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read_waveform(save(text, "ring.dat"))


def test_saleae_matlab_export(tmp_path):
    variables = {
        "analog_sample_rate_hz": 2.5e8,
        "analog_channel_indexes": [0, 1],
        "analog_channel_0": A,
        "digital_channel_initial_bitstates": [0, 1],
        "digital_channel_0": np.arange(80) % 7 + 1,
    }
    scipy.io.savemat(path := tmp_path / "logic.mat", variables)
    assert channel_names(path) == ["analog_channel_0"]
    check(path, None, A)
    with pytest.raises(NotAWaveformError, match="pulse durations"):
        read_waveform(path, "digital_channel_0")


def test_a_short_list_of_settings_is_not_a_channel(tmp_path):
    np.savez(path := tmp_path / "run.npz", gains=[1, 10], data=np.stack([A, B]), dt=4e-9)
    assert channel_names(path) == ["data(1)", "data(2)"]
    assert read_waveform(path, "gains").volts().tolist() == [1, 10]


def test_a_vcd_string_is_not_read_as_a_level(save):
    head = "$timescale 1 ns $end $var reg 1 ! q $end $var string 1 % state $end"
    path = save(f"{head} $enddefinitions $end\n#0 0! sidle %\n#5 1!\n#9\n", "ring.vcd")
    with pytest.raises(NotAWaveformError, match="its type is string"):
        read_waveform(path, "state")
