# Settings for boolchaos. Any key may be left out, and the defaults are the paper's experiment.
# Units are seconds, samples per second and volts. Nodes and arms count from 1.
# docs/glossary.md explains the terms. The bench is the source of the waveforms, and the twin is
# the simulation of the chip.
version: 1
seed: 1 # every random number is derived from this seed

lattice:
  topology: hexagonal # hexagonal (periodic, two nodes per cell), square, periodic-square or file
  file: null # for topology: file, an edge list with the columns source and target
  rows: 24
  cols: 24
  copies: 1 # number of unconnected copies of the lattice on the chip
  xnor: [1] # the XNOR gates of each copy (the rest are XOR); check with `boolchaos lattice`

# ---- Where waveforms come from ----------------------------------------------------------------

bench:
  kind: virtual # virtual (a simulation), lab (board and scope) or files (saved waveforms)
  label: "" # name of a lab data set; change it to capture a new one
  inputs: # scope settings; the defaults suit 2.5 V outputs attenuated by 10 dB
    channels: [1, 2] # scope channels of the board's outputs A and B
    trigger_channel: 3
    scale: 0.125 # volts per division; the screen has ten divisions
    offset: 0.4 # the voltage at the centre of the screen
    trigger_level: 0.25 # volts
  board:
    port: null # the serial port, such as /dev/ttyUSB0, or a pyserial URL
    program: true # build and load each design; false if you load it by hand
    timeout: 0.5 # seconds to wait for a reply
  scope:
    driver: tektronix # tektronix, or the name of an installed driver for another scope
    options: {} # settings for an installed driver; see docs/scopes.md
    transfer: tekhsi # how a Tektronix scope sends samples: tekhsi, or curve if it has no TekHSI
    host: null # the scope's host name or IPv4 address
    scpi_port: 4000 # port of the scope's socket server for commands; null uses VXI-11
    data_port: 5000 # port of TekHSI, Tektronix's high-speed interface for samples
    certificate: null # the scope's PEM file, if TekHSI uses TLS
    username: Tektronix # the password, if any, goes in $BOOLCHAOS_SCOPE_PASSWORD
    timeout: 10 # seconds to wait for a reply or a trigger
  attempts: 4 # maximum number of attempts per acquisition
  watch: # acquire repeatedly, to detect whether the lattice stops oscillating
    enabled: false
    duration: 3600 # seconds
    interval: 5 # seconds between acquisitions
  virtual_bits: 8 # bits per sample of the simulated scope: 8 or 16

files: # for bench.kind: files
  path: null # a folder, or a sample sheet with the columns node, file and channel
  dt: null # seconds between samples, for files with no time base
  time_unit: null # s, ms, us, ns, ps or fs, for files whose times have no unit
  unit: null # kV, V, mV or uV, for files whose samples have no unit

fpga:
  board: de2-115 # de2-115, ice40-hx8k, icebreaker, or the path of a .toml board file
  pins: # the pins of the outputs to the scope; null uses the board file's pin
    out_a: null
    out_b: null
    trigger: null
  quartus: null # Quartus's folder, if it is not on PATH or in QUARTUS_ROOTDIR
  prebuilt: null # the folder of a project that was built elsewhere; it is checked, not rebuilt
  cable: null # the name of the programming cable, as given to quartus_pgm -c or iceprog -d
  build_timeout: 7200 # time limit per tool, in seconds

twin: # the simulation of the chip, which bench.kind: virtual uses
  delays: random # random (drawn from the ranges below) or routed (from the iCE40 build)
  gate_lag: 0.3e-9 # mean time constant of a gate, in seconds
  gate_spread: 0.1 # maximum relative deviation of a time constant from its mean
  shortest_delay: 0.1e-9 # minimum wire delay, in seconds
  longest_delay: 0.4e-9 # maximum wire delay, in seconds
  lag_noise: 0 # relative RMS noise on the time constants; 0 makes the gates deterministic
  readout_stages: 11 # number of multiplexer stages between a node and its output pad
  readout_lag: 0.236e-9 # time constant of one such stage; `boolchaos calibrate` fits it
  output_lag: 0.214e-9 # time constant of the pad; `boolchaos calibrate` fits it
  pad_voltage: 2.5 # the logic-high voltage of the output pad
  attenuation: 10 # between the pad and the scope, in dB
  offset: 0 # the logic-low voltage at the scope
  scope_noise: 0.004 # RMS noise of the scope, in volts
  engine: auto # event (exact), step (fast), or auto (event up to 64 nodes, and step above that)
  step: 20e-12 # time step of the step engine, in seconds
  warm_up: 0.2e-6 # seconds that are simulated before a record starts

# ---- What is captured -------------------------------------------------------------------------

capture: # each node is recorded twice: to characterise it, and to drive the bandits
  characterize: { duration: 40e-6, sample_rate: 25e9 }
  bandit: { duration: 200e-6, sample_rate: 6.25e9 }
  expected_pulse_rate: 450e6 # pulses per second; only used to check that the bandit record is long enough
  shards: 2 # number of jobs per recording, at most 256; results do not depend on it
  keep: true # false deletes simulated waveforms once they are analysed; lab data are always kept

pairs: # a small extra lattice, in which every pair of nodes is captured together
  enabled: true
  lattice: { topology: hexagonal, rows: 4, cols: 4, copies: 1, xnor: [1] }
  window: { duration: 40e-6, sample_rate: 25e9 }

array: # ten lattices of 512 nodes; only pulse rates are measured, so the record is short
  enabled: true
  lattice: { topology: hexagonal, rows: 16, cols: 16, copies: 10, xnor: [1] }
  window: { duration: 1.5e-6, sample_rate: 12.5e9 }

# ---- Characterisation -------------------------------------------------------------------------

pulses:
  threshold: half-max # half-max (half of a trace's maximum), midpoint, or a number of volts
  hysteresis: 0 # width in volts of a band around the threshold; a crossing must pass through all of it
  interpolate: false # true interpolates the time of each crossing between two samples

spectrum:
  segment: 4096 # samples per segment in Welch's method

nmi: # normalised mutual information (NMI) between series of pulse widths
  bins: 32 # number of equal bins over each series' range of log widths
  lags: 100 # maximum lag within a node, in pulses
  max_nodes: 2048 # maximum number of nodes that are compared in pairs

chaos:
  node: 1 # the node that is tested, and drawn in figure 2
  points: 8000 # maximum number of points per test
  points_per_pulse: 16 # the waveform is downsampled to about this many points per pulse
  surrogates: 19 # number of waveforms for comparison, with the same pulses in a random order
  other_nodes: 7 # further nodes that are tested, to see how much the results vary between nodes
  nudges: 32 # number of pairs of slightly different twin runs, for the Lyapunov exponent
  horizon: 30e-9 # seconds for which each pair of runs is compared

fixed_points: # simulations of small lattices, with and without a fixed point
  sides: [2, 3, 4, 5, 6] # lattice sizes, in cells per side
  starts: 4 # random start states per lattice, in addition to the all-low state
  duration: 5e-6 # seconds that each lattice is given to settle

# ---- Bandits ----------------------------------------------------------------------------------

bandit:
  arms: [4, 8, 16, 32, 64, 128, 256, 512, 1024] # problem sizes; each arm needs one node
  runs: 100 # independent runs per problem size in the paper's procedure
  plays: 18000 # plays per run; the final regret R_f is measured at this play
  plays_per_arm: 0 # tuned policies play at least this many plays per arm, even beyond bandit.plays
  omega: sum # the penalty for a loss: the sum of the two best estimates, or their difference (the paper's misprint)
  paper_k: # the paper's bias weight k for each number of arms; other sizes use the sweep's best k
    { 4: 0.15, 8: 0.22, 16: 0.31, 32: 0.64, 64: 0.64, 128: 0.72, 256: 0.77, 512: 0.67, 1024: 0.83 }
  sweep: # the ranges in which the best k is searched for
    small: { low: 0.1, high: 0.7, step: 0.01 }
    large: { low: 0.5, high: 0.9, step: 0.01 }
    large_from: 64 # the large range applies from this number of arms
  held_out: # tunes k and the tuned baselines on many runs, and evaluates them on fresh runs
    # Number of runs = effort × the regret of a run that always plays the second-best arm ÷ arms.
    tuning_effort: 8 # sets the tuning runs per value of k or c; the minimum is bandit.runs
    fresh_effort: 12 # sets the number of fresh runs; the minimum is twice bandit.runs
    precision: 0.2 # the fresh runs are doubled until the 95% interval of R_f is within this fraction
  # The numbers of arms below are rounded to the nearest entry of bandit.arms.
  example: { arms: 64, plays: 1000 } # the run that figure 3 shows
  entropy_arms: [16, 128] # the sizes in figure 4(e) and 4(f)
  other_problems: { arms: 64, runs: 200 } # two more problems, played without tuning again
  controls: # the same study on shuffled and pseudo-random signals
    arms: [16, 64, 256]
    runs: 2000
    tuning_runs: 400 # runs per value of k at 64 arms; 4 times as many at 16, a quarter at 256
    k: { low: 0.1, high: 1.2, step: 0.05 }
    smoothing: 0.1 # each k is scored by the mean regret of all k within this distance
  probabilities: [] # win probabilities of your own problem, played in addition to the benchmark

# ---- Decisions on the chip (docs/chip.md); a default run does not use these --------------------

chip:
  lanes: 4 # arms that are scored per clock cycle: 1, 2, 4, 8 or 16; an iCE40 holds at most 4
  nodes_per_bit: 4 # each bit of a signal is the XOR of this many sampled nodes
  clock_rate: null # in Hz; null is 48e6 on an iCE40 HX, and otherwise the board's own clock
  arms: [4, 8, 16, 32, 64, 128, 256, 512, 1024] # problem sizes, from 2 to 1024
  k_range: [0.02, 0.32] # the lowest and the highest k that tuning tries
  duration: 200e-6 # seconds for which the twin is sampled, to give the model its signals

# ---- results/archive.zip ----------------------------------------------------------------------

archive:
  captures: false # true includes the waveforms; false lists only their checksums
  chip: false # true also makes the results of the target `chip`, and includes them
  title: "Boolean chaos and multi-armed bandits: a boolchaos run"
  authors: [] # each is a name, or {name: ..., orcid: ..., affiliation: ...}
  license: CC-BY-4.0 # an SPDX identifier, a URL or other text
