"""The words that makers use in their headers. Supporting a new maker usually starts here.

Keys are written in lower case, with only their letters and digits, and without a unit in brackets.
The same keys serve for the variables of MATLAB and NumPy files.
"""

from enum import Enum, auto


class Meaning(Enum):
    """What the value of a key states."""

    INTERVAL = auto()
    RATE = auto()
    CLOCK = auto()  # a time that may be per sample or per division
    LENGTH = auto()  # samples per frame; a shorter table is truncated
    COUNT = auto()  # a number of samples that need not be the whole record
    FRAMES = auto()
    TIME_UNIT = auto()
    UNIT = auto()
    PER_DIVISION = auto()
    GAIN = auto()
    OFFSET = auto()
    NAME = auto()
    LABEL = auto()  # a second name, which the user gave to a channel
    RUN = auto()  # one of several runs of a simulation
    TYPE = auto()
    IQ = auto()
    GATING = auto()


_KEYS = {
    Meaning.INTERVAL: """
        sampleinterval samplinginterval sampleperiod samplingperiod interval timeinterval timestep
        timeincrement increment dt deltat deltax ts tinc tinterval xinc xincr xincrement hresolution
        """,
    Meaning.RATE: """
        samplerate samplingrate samplefrequency samplingfrequency samplefreq samplingfreq
        acquisitionrate analogsamplerate scanrate samplespersecond srate rate fs
        """,
    Meaning.CLOCK: "clock",
    Meaning.LENGTH: "recordlength segmentsize numberofdatapoints",
    Meaning.COUNT: """
        samples nrofsamples numberofsamples points datapoints size blocksize memorylength
        """,
    Meaning.FRAMES: "fastframecount fastframes segments",
    Meaning.TIME_UNIT: """
        horizontalunits horizontalunit timeunits timeunit hunit xunit xunits xunitlabel xdimension
        """,
    Meaning.UNIT: "verticalunits verticalunit vunit yunit yunits yunitlabel dataunit unit units",
    Meaning.PER_DIVISION: "verticalscale voltbase",
    Meaning.GAIN: "yinc",
    Meaning.OFFSET: "yorg",
    Meaning.NAME: "source waveformsource channel channels channelname channelnames tracename",
    Meaning.LABEL: "label labels",
    Meaning.RUN: "stepinformation",
    Meaning.TYPE: "waveformtype pointformat ptfmt",
    Meaning.IQ: "iqcenterfrequency iqspan iqrbw iqsamplerate iqfftlength iqwindowtype",
    Meaning.GATING: "gating",
}
MEANINGS = {key: meaning for meaning, keys in _KEYS.items() for key in keys.split()}

NUMERIC = {
    Meaning.INTERVAL,
    Meaning.RATE,
    Meaning.CLOCK,
    Meaning.LENGTH,
    Meaning.COUNT,
    Meaning.FRAMES,
    Meaning.PER_DIVISION,
    Meaning.GAIN,
    Meaning.OFFSET,
}

# Hantek's voltbase is in µV, whichever unit is written after it, and its times are in seconds.
FIXED_UNITS = {"voltbase": "uV"}
IMPLIED_TIME_UNITS = {"voltbase": "s"}
# Rigol puts this value under its key. The others put it beside the key.
VALUE_BELOW = {"increment"}
# Without a time column, GW Instek saves ADC codes, with this many per division.
CODES_PER_DIVISION = {"memorylength": 25}

# Headings that do not name a channel, so that a name from the header is better.
GENERIC_HEADING = r"(?i:logic|analog|values?|data|y|volt(?:age)?s?|ampl(?:itude)?)"
# Headings above settings or remarks, not above samples.
NOT_A_COLUMN = r"(?i:start|increment|comments?|.*=.*)"
# Headings above a number that combines several lines of a logic probe, such as Keysight's D0-D7.
LOGIC_BUS = r"(?i:d\d+ ?- ?d\d+)"
# Saleae writes the base of a bus's values where a unit would stand, as in `Data[Hex]`.
BUS_UNIT = r"(?i:hex|bin)"
# Headings of the first column of a spectrum, and of the second column of a histogram.
FREQUENCY = r"(?i:freq(?:\.|uency)?|.*hz)"
HISTOGRAM = r"(?i:counts?|hits|population)"
# Lines that end the settings, so that no line above them holds headings.
END_OF_SETTINGS = r"\W*(?i:end_of_header|waveform data|data:)\W*"
# Lines that only mark where the samples start.
MARKER = rf"{END_OF_SETTINGS}|[-=_*\s]{{8,}}"
# Lines among the samples that are not comments, but can be skipped like them.
REMARKS = r"(?i:frame-(?:begin|end)|end of xyce|meta )"
# A sample beyond the input range. `âˆž` and `¡Þ` are ∞ in misread UTF-8 and GBK.
OVER_RANGE = r"[-+−]?(?:∞|âˆž|¡Þ|(?i:infinity|over(?:range|flow|load)?))"
# In a MATLAB file with this key, PicoScope stores such a sample as an infinity.
INFINITE_IF_OVER_RANGE = {"tinterval"}
# In a MATLAB file with this variable, Saleae's logic channels hold durations instead of samples.
RUN_LENGTHS = {"digital_channel_initial_bitstates": r"digital_channel_.*"}
