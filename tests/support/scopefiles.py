"""Write test files in each scope's layout, and generate a known signal to put in them."""

import struct

import numpy as np

DT = 4e-9
GAIN = 0.04


def telegraph(pulses=60, seed=0):
    """Return the ADC codes of a two-level signal with a little noise."""
    random = np.random.default_rng(seed)
    levels = np.repeat(np.arange(pulses) % 2, random.integers(4, 12, pulses))
    return (70 * levels + random.integers(0, 4, len(levels))).astype(np.int8)


def volts(pulses=60, seed=0):
    """Return the telegraph signal in volts, rounded to two decimals."""
    return np.round(telegraph(pulses, seed) * GAIN, 2)


def _rows(channels):
    return enumerate(zip(*channels, strict=True))


def _names(channels, form="CH{}"):
    return ",".join(form.format(i) for i in range(1, len(channels) + 1))


def mso6_csv(*channels, dt=DT, frames=1):
    length = len(channels[0]) // frames
    head = (
        "Model,MSO64\nLabel,\nWaveform Type,ANALOG\nHorizontal Units,s\n"
        f"Sample Interval,{dt:.8e}\nRecord Length,{length}\nZero Index,100.16\nVertical Units,V\n"
        + (f"FastFrame Count,{frames}\n" if frames > 1 else "")
        + f"yOffset,0.00000000e+00\n\nLabels{',' * len(channels)}\nTIME,{_names(channels)}\n"
    )
    return head + "".join(
        f"{(i % length - 100.16) * dt:.8e},{','.join(f'{v:.8e}' for v in row)}\n"
        for i, row in _rows(channels)
    )


def dpo_csv(*channels):
    """Write a record far from the trigger, where six digits give many samples the same time."""
    head = (
        "Model,MSO2024\nFirmware Version,1.25\n\nPoint Format,Y,,,\nHorizontal Units,S,,,\n"
        f"Sample Interval,{DT:g},,,\nRecord Length,{len(channels[0])},,,\n"
        "Gating,0.0% to 100.0%,,0.0% to 100.0%,\nProbe Attenuation,1,,1,\nVertical Units,V,,V,\n"
        f",,,,\nLabel,,,,\nTIME,{_names(channels, 'CH{0},CH{0} Peak Detect')}\n"
    )
    return head + "".join(
        f"{i * DT - 2e-2:.5e},{','.join(f'{v:g},{v + 0.04 * (-1) ** i:g}' for v in row)}\n"
        for i, row in _rows(channels)
    )


def tds_csv(*channels):
    """Write one block of six columns per channel."""
    length = len(channels[0])

    def metadata(number):
        found = [f"Record Length,{length:e}", f"Sample Interval,{DT:e}", "Trigger Point,1.25e+03"]
        found += [",", ",", ",", f"Source,CH{number}", "Vertical Units,V", "Vertical Scale,1.0"]
        return [*found, "Horizontal Units,s", "Pt Fmt,Y", "Model Number,TBS1072B", *[","] * length]

    beside = [metadata(number) for number in range(1, len(channels) + 1)]
    return "".join(
        "".join(f"{beside[c][i]},,{i * DT:17.12f},{v:10.5f}," for c, v in enumerate(row)) + "\n"
        for i, row in _rows(channels)
    )


def rigol_index_csv(*channels):
    head = f"X,{_names(channels)},Start,Increment,\nSequence,{_names(channels, 'Volt')},"
    rows = (f"{i},{','.join(f'{v:.2e}' for v in row)},\n" for i, row in _rows(channels))
    return f"{head}-1.200000e-06,{DT:e}\n{''.join(rows)}"


def rigol_time_csv(*channels):
    """Write a table whose times were rounded to float32."""
    return f"X,{_names(channels)},\nSecond,{_names(channels, 'Volt')},\n" + "".join(
        f"{np.float32(i * DT - 6e-7):.7e},{','.join(f'{v:.5e}' for v in row)},\n"
        for i, row in _rows(channels)
    )


def keysight_csv(*channels):
    return f"x-axis,{_names(channels, '{}')}\nsecond,{_names(channels, 'Volt')}\n" + "".join(
        f"{4 * i - 400:+.2f}E-09,{','.join(f'{v:+.5E}' for v in row)}\n"
        for i, row in _rows(channels)
    )


def plain_csv(*channels):
    return f"Time (µs),{_names(channels, 'CH{} (mV)')}\n" + "".join(
        f"{i * DT * 1e6:.3f},{','.join(f'{v * 1000:.1f}' for v in row)}\n"
        for i, row in _rows(channels)
    )


CSV_LAYOUTS = (mso6_csv, dpo_csv, tds_csv, rigol_index_csv, rigol_time_csv, keysight_csv, plain_csv)


def isf(codes, *, long=False, dtype=">i2", source="Ch1", points="Y", gain=GAIN):
    """Write one curve, with volts = (code − 5) × gain + 0.25. A `dtype` of None writes text."""
    kind = np.dtype(dtype or "i1")
    keys = {
        ("BYT_N", "BYT_NR"): kind.itemsize,
        ("ENC", "ENCDG"): "BIN" if dtype else "ASC",
        ("BN_F", "BN_FMT"): {"i": "RI", "u": "RP", "f": "FP"}[kind.kind],
        ("BYT_O", "BYT_OR"): "LSB" if kind.str[0] == "<" else "MSB",
        ("WFI", "WFID"): f'"{source}, DC coupling, 1.0V/div; Sample mode"',
        ("NR_P", "NR_PT"): len(codes),
        ("PT_F", "PT_FMT"): points,
        ("XUN", "XUNIT"): '"s"',
        ("XIN", "XINCR"): f"{DT:.4E}",
        ("YMU", "YMULT"): f"{gain:.4E}",
        ("YOF", "YOFF"): "5.0000",
        ("YZE", "YZERO"): "250.0E-3",
    }
    settings = ";".join(f"{names[long]} {value}" for names, value in keys.items())
    head = f":WFMPRE:{settings};:CURVE " if long else f":WFMP:{settings};:CURV "
    if dtype is None:
        return (head + ",".join(map(str, codes)) + "\n").encode()
    block = codes.astype(kind).tobytes()
    return f"{head}#{len(str(len(block)))}{len(block)}".encode() + block


def trc(codes, *, order="<", width=2, segments=1, source=1):
    """Write a LeCroy file, with volts = code × GAIN − 0.5."""
    block, triggers = codes.astype(f"{order}i{width}").tobytes(), 16 * segments * (segments > 1)
    head = bytearray(b"WAVEDESC".ljust(16, b"\0") + b"LECROY_2_3".ljust(330, b"\0"))
    struct.pack_into(
        f"{order}2HI8xI8xI", head, 32, width - 1, order == "<", 346, triggers, len(block)
    )
    struct.pack_into(f"{order}I", head, 116, len(codes))
    struct.pack_into(f"{order}I8x2f12xf", head, 144, segments, GAIN, 0.5, DT)
    struct.pack_into(f"{order}H", head, 344, source)
    body = bytes(head) + bytes(triggers) + block
    return f"#9{len(body):09d}".encode() + body


def wfm(frames, *, order="<", version=3, summary=False):
    """Write each frame with 16 samples of padding at each end. Volts = code × GAIN + 0.5."""
    vertical, horizontal, curve = {1: (166, 478, 790), 2: (168, 480, 792), 3: (168, 488, 808)}[
        version
    ]
    frames = np.atleast_2d(frames)
    count, width = len(frames), frames.dtype.itemsize
    padded = np.pad(frames, ((0, 0), (16, 16)), constant_values=99)
    block = padded.astype(frames.dtype.newbyteorder(order)).tobytes()
    ends = (0, 16 * width, (16 + frames.shape[1]) * width, *[padded.shape[1] * width] * 2)
    described = struct.pack(f"{order}10x5I", *ends)
    head = bytearray(curve) + described + bytes(24 * (count - 1)) + described * (count - 1)
    head[:10] = (b"\x0f\x0f" if order == "<" else b"\xf0\xf0") + b":WFM#00%d" % version
    struct.pack_into(f"{order}IBI", head, 11, len(head) + len(block) - 7, width, len(head))
    struct.pack_into(f"{order}I2xI", head, 72, count - 1, count > 1)
    struct.pack_into(f"{order}I24xIH", head, 122, 2, count * (count > 1), summary)
    sample_type = {"i2": 0, "i4": 1, "f4": 4, "i1": 7}[frames.dtype.str[1:]]
    struct.pack_into(f"{order}2d4x20s32xI", head, vertical, GAIN, 0.5, b"V", sample_type)
    struct.pack_into(f"{order}2d4x20s", head, horizontal, DT, 0.0, b"s")
    return bytes(head) + block + bytes(8)


def mat(path, values, **more):
    from scipy.io import savemat

    metadata = {"waveformSource": "ch2", "waveformType": "Analog", "sampleInterval": DT}
    times = np.arange(len(values))[:, None] * DT
    data = {"recordLength": float(len(values)), "time": times, "data": values[:, None]}
    savemat(path, {**metadata, **data, **more})
