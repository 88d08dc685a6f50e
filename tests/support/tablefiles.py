"""Write multi-channel tables in each maker's layout, with the reading that each must give."""

from typing import NamedTuple

import numpy as np


class Table(NamedTuple):
    """`volts` has one row per channel. `numbers` are the channels' numbers, which may have gaps."""

    numbers: list[int]
    volts: np.ndarray
    dt: float

    def names(self, form="CH{}"):
        return [form.format(number) for number in self.numbers]

    def each(self, form, delimiter=","):
        return delimiter.join(self.names(form))

    def rows(self, start, cell="{v:.2f}", delimiter=",", scale=1):
        """Return the rows as text. `start` begins each row, and `cell` is repeated per channel."""
        lines = []
        for i, values in enumerate(self.volts.T):
            t = i * self.dt
            at = {"i": i, "t": t, "us": t * 1e6, "ns": round(t * 1e9)}
            cells = (cell.format(v=value * scale, **at) for value in values)
            lines.append(start.format(**at) + delimiter.join(cells) + "\n")
        return "".join(lines)

    def split(self):
        return [
            Table([n], v[np.newaxis], self.dt)
            for n, v in zip(self.numbers, self.volts, strict=True)
        ]

    @property
    def length(self):
        return self.volts.shape[1]

    @property
    def positions(self):
        return [str(position) for position in range(1, len(self.numbers) + 1)]


def side_by_side(texts, gap):
    return "".join(
        gap.join(parts) + "\n" for parts in zip(*map(str.splitlines, texts), strict=True)
    )


def beside(settings, rows, empty):
    lines = rows.splitlines()
    padded = [*settings, *[empty] * len(lines)]
    return "".join(f"{left},{line}\n" for left, line in zip(padded, lines, strict=False))


def tektronix(t):
    head = f"Model,MSO64\nWaveform Type,ANALOG\nHorizontal Units,s\nSample Interval,{t.dt:.8e}\n"
    head += f"Record Length,{t.length}\nVertical Units,V\n\nLabels,\nTIME,{t.each('CH{}')}\n"
    return head + t.rows("{t:.8e},", "{v:.8e}"), t.names()


def tektronix_blocks(t):
    blocks = [
        f"Channel,{one.each('CH{}')}\nWaveform Type,ANALOG\nSample Interval,{t.dt:.8e}\n"
        f"Vertical Units,V\n,\nTIME,{one.each('CH{}')}\n" + one.rows("{t:.8e},")
        for one in t.split()
    ]
    return side_by_side(blocks, ",,"), t.names()


def tektronix_tds(t):
    settings = [f"Record Length,{t.length},Points", f"Sample Interval,{t.dt:e},s", ",,"]
    blocks = [
        beside([*settings, f"Source,{one.each('CH{}')},"], one.rows("{t:.9e},"), ",,")
        for one in t.split()
    ]
    return side_by_side(blocks, ",,"), t.names()


def siglent_beside(t):
    head = f"Record Length,{t.length},,Source,{t.each('CH{}')}\n"
    head += f"Sample Interval,{t.each(f'CH{{}}:{t.dt:.13f}', ' ')},,Second,{t.each('Volt')}\n"
    settings = [f"Vertical Units,{t.each('CH{}:V', ' ')},", "Horizontal Units,s,"]
    return head + beside(settings, t.rows("{t:.11f},"), ",,"), t.names()


def siglent_above(t):
    head = f"Record Length,Analog:{t.length}\nSample Rate,{1 / t.dt:.1f}\n"
    head += f"Vertical Scale,{t.each('CH{}: 1.00', ' ')}\nHorizontal Scale, 0.000010000\n"
    return head + f"Second,{t.each('Volt')}\n" + t.rows("{t:.11f},"), t.names()


def rigol_index(t):
    head = f"X,{t.each('CH{}')},Start,Increment,\nSequence,{t.each('VOLT')},-1.2e-06,{t.dt:e}\n"
    return head + t.rows("{i},"), t.names()


def rigol_without_times(t):
    return f"{t.each('CH{}V')},t0 =-6.0e-03, tInc = {t.dt:e},\n" + t.rows("", "{v:+e}"), t.names()


def keysight(t):
    head = f"x-axis,{t.each('{}')}\nsecond,{t.each('Volt')}\n"
    return head + t.rows("{t:+.7E},", "{v:+.5E}"), t.names("{}")


def infiniium(t):
    head = f",{t.each('Channel {}')}\nPoints:,{t.each(str(t.length))}\n"
    head += f"XInc:,{t.each(f'{t.dt:E}')}\nXUnits:,{t.each('second')}\nYUnits:,{t.each('Volt')}\n"
    return head + "Data:,\n" + t.rows("{t:.8E},"), t.names("Channel {}")


def yokogawa(t, start="{t:.7E},"):
    settings = {"TraceName": '"CH{}  "', "BlockSize": str(t.length), "VUnit": '"mV "'}
    settings |= {"SampleRate": f"{1 / t.dt:.1f}", "HResolution": f"{t.dt:E}", "HUnit": '"s  "'}
    settings |= {"Date": '"2020/01/01"', "Time": '"12:00:00.0"'}
    head = "".join(f'"{key}",{t.each(form)}\n' for key, form in settings.items())
    return f'"Model Name","DLM"\n{head}\n' + t.rows(start, scale=1000), t.names()


def yokogawa_without_times(t):
    return yokogawa(t, ",")


def rohde_schwarz(t):
    return f"in s,{t.each('C{} in V')}\n" + t.rows("{t:.7E},"), t.names("C{}")


def gw_instek_codes(t):
    blocks = [
        f"Memory Length,{t.length}\nSource,{one.each('CH{}')}\nVertical Units,V\n"
        f"Vertical Scale,2.5e-01\nSampling Period,{t.dt:e}\nMode,Fast\nWaveform Data,\n"
        + one.rows("", "{v:.0f}, ", scale=100)
        for one in t.split()
    ]
    return side_by_side(blocks, ","), t.names()


def owon(t):
    head = f"Channel\t\t  :,{t.each('CH{}')}\nPeriod \t\t  :,{t.each('T=667.4us')}\n"
    head += f"Time interval\t\t  :,{t.each(f'{t.dt * 1e6:.5f}uS')}\n\n"
    head += f"index,{t.each('CH{}_Voltage(mV)')}\n"
    return head + t.rows("{i},", scale=1000), t.names("CH{}_Voltage")


def hantek_millivolts(t):
    head = f"#timebase=400000000(ps)\n,#voltbase=1000000(uV)\n#size={t.length}\n"
    return head + t.rows("{t:.7E},", scale=1000), t.positions


def hantek_stacked(t):
    head = f"#CHANNEL:CH{{}}\n#SIZE={t.length}\nIndex,Time(s),Volt(V)\n"
    return "\n".join(one.each(head) + one.rows("{i},{t:E},") for one in t.split()), t.names()


def stacked_without_times(t):
    head = f"# channel: CH{{}}\n# sample rate: {1e-6 / t.dt:.12g} MSa/s\n# units: mV\n"
    return "".join(one.each(head) + one.rows("", scale=1000) for one in t.split()), t.names()


def picoscope(t):
    names = [f"Channel {'ABCDEFGH'[number - 1]}" for number in t.numbers]
    text = f"Time;{';'.join(names)}\n(us);{t.each('(mV)', ';')}\n\n"
    return text + t.rows("{us:.8f};", delimiter=";", scale=1000).replace(".", ","), names


def digilent(t):
    head = f"#Digilent WaveForms\n#Sample rate: {1 / t.dt:g}Hz\n#Samples: {t.length}\n"
    head += f"#Channel 1: Range: 500 mV/div Offset: 0 V\n\nTime (s),{t.each('Channel {} (V)')}\n"
    return head + t.rows("{t},"), t.names("Channel {}")


def sigrok(t, heading="", start=""):
    head = f"; CSV generated by libsigrok\n; Channels ({len(t.numbers)}/8): {t.each('A{}', ', ')}\n"
    head += f"; Samplerate: {1e-3 / t.dt:.12g} kHz\n{heading}{t.each('V DC')}\n"
    return head + t.rows(start) + "FRAME-END\n", t.names("A{}")


def sigrok_with_times(t):
    return sigrok(t, "Time,", "{ns},")


def labview(t, times="", heading="X_Value\t{}"):
    tab = "\t"
    head = "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\t\n"
    head += f"Channels\t{len(t.numbers)}\nSamples\t{t.each(str(t.length), tab)}\n"
    head += f"Y_Unit_Label\t{t.each('Volts', tab)}\nX_Dimension\t{t.each('Time', tab)}\n"
    head += f"Delta_X\t{t.each(f'{t.dt:E}', tab)}\n***End_of_Header***\t\t\n"
    head += heading.format(t.each("Dev1/ai{}", tab)) + "\tComment\n"
    return head + t.rows(times + tab, delimiter=tab), t.names("Dev1/ai{}")


def labview_with_times(t):
    return labview(t, "{t:.12f}")


def ltspice(t):
    tab = "\t"
    return f"time\t{t.each('V(n{})', tab)}\n" + t.rows("{t:.15e}\t", "{v:e}", tab), t.names(
        "V(n{})"
    )


def ngspice_pairs(t):
    return t.rows("", " {t:.8e}  {v:.8e} ", ""), t.positions


def ngspice_pages(t):
    head = f"Index   time    {t.each('v(n{})', '    ')}\n{'-' * 80}\n"
    lines = t.rows("{i}\t{t:e}\t", "{v:e}\t", "").splitlines(keepends=True)
    pages = ("".join(lines[start : start + 55]) for start in range(0, len(lines), 55))
    return f"  ring\n{'-' * 80}\n" + "\f\n".join(head + page for page in pages), t.names("v(n{})")


def index_and_time(t):
    return t.rows("{i} {t:.9e} ", delimiter=" "), t.positions


LAYOUTS = (
    tektronix,
    tektronix_blocks,
    tektronix_tds,
    siglent_beside,
    siglent_above,
    rigol_index,
    rigol_without_times,
    keysight,
    infiniium,
    yokogawa,
    yokogawa_without_times,
    rohde_schwarz,
    gw_instek_codes,
    owon,
    hantek_millivolts,
    hantek_stacked,
    stacked_without_times,
    picoscope,
    digilent,
    sigrok,
    sigrok_with_times,
    labview,
    labview_with_times,
    ltspice,
    ngspice_pairs,
    ngspice_pages,
    index_and_time,
)
