# The paper's experiment. Every key is shown with its default, and any may be left out.
# Units are seconds, samples a second and volts. Nodes and arms count from 1.
version: 1
seed: 1 # every random number derives from it

lattice:
  topology: hexagonal # periodic, two nodes a cell; or square, periodic-square
  rows: 24
  cols: 24
  copies: 1 # unconnected lattices on the same chip
  xnor: [1] # the XNOR nodes of each copy; `boolchaos lattice` says if they leave a fixed point

# ---- Where waveforms come from ----------------------------------------------------------------

bench:
  kind: virtual # virtual (a simulation), lab (board and scope) or files (saved waveforms)
  label: "" # names a lab data set; a new label takes a new one
  inputs: # for 2.5 V outputs behind 10 dB
    channels: [1, 2] # scope channels of the board's outputs A and B
    trigger_channel: 3
    scale: 0.125 # V a division, of ten
    offset: 0.4 # V at mid-screen
    trigger_level: 0.25 # V
  board:
    port: null # such as /dev/ttyUSB0, or a pyserial URL
    program: true # build and load each design; false if you load it by hand
    timeout: 0.5 # s for a reply
  scope:
    host: null # name or IPv4 address
    scpi_port: 4000 # its socket server; null for VXI-11
    data_port: 5000 # TekHSI
    certificate: null # the scope's PEM file, if TekHSI uses TLS
    username: Tektronix # the password, if any, goes in $BOOLCHAOS_SCOPE_PASSWORD
    timeout: 10 # s for an answer or a trigger
  attempts: 4 # at each acquisition
  watch: # repeated acquisitions that would show a collapse
    enabled: false
    duration: 3600 # s
    interval: 5 # s between looks
  virtual_bits: 8 # of the virtual scope: 8 or 16

files: # for bench.kind: files
  path: null # a folder, or a sample sheet with the columns node, file and channel
  dt: null # s between samples, for files with no time base

fpga:
  board: de2-115 # or ice40-hx8k, or the path of a .toml board file
  pins: # the outputs to the scope, where they differ from the board file's
    out_a: null
    out_b: null
    trigger: null
  quartus: null # its folder, if neither PATH nor QUARTUS_ROOTDIR has it
  prebuilt: null # a project built elsewhere, to check instead of building
  cable: null # which programmer, as quartus_pgm -c or iceprog -d names it
  build_timeout: 7200 # s for each tool

twin: # the simulation behind bench.kind: virtual
  gate_lag: 0.3e-9 # s, a gate's mean time constant
  gate_spread: 0.1 # lags vary by up to this share
  shortest_delay: 0.1e-9 # s, of a wire
  longest_delay: 0.4e-9
  lag_noise: 0 # relative RMS noise on gate lags; at 0, all disorder is the dynamics'
  readout_stages: 11 # between a node and its pad
  readout_lag: 0.236e-9 # s; this and output_lag come from `boolchaos calibrate`
  output_lag: 0.214e-9
  pad_voltage: 2.5 # V
  attenuation: 10 # dB
  offset: 0 # V, logic low at the scope
  scope_noise: 0.004 # V RMS
  engine: auto # event (exact), step (fast), or auto: event up to 64 nodes
  step: 20e-12 # s, of the step engine
  warm_up: 0.2e-6 # s before a record starts

# ---- What is captured -------------------------------------------------------------------------

capture: # two records of every node
  characterize: { duration: 40e-6, sample_rate: 25e9 }
  bandit: { duration: 200e-6, sample_rate: 6.25e9 }
  expected_pulse_rate: 450e6 # only to refuse, beforehand, a record shorter than a bandit run
  shards: 2 # jobs that share the nodes; results do not depend on it

pairs: # a small lattice, of which every two nodes are captured together
  enabled: true
  lattice: { topology: hexagonal, rows: 4, cols: 4, copies: 1, xnor: [1] }
  window: { duration: 40e-6, sample_rate: 25e9 }

array: # 10 × 512 nodes, for their pulse rates alone, so in a short window
  enabled: true
  lattice: { topology: hexagonal, rows: 16, cols: 16, copies: 10, xnor: [1] }
  window: { duration: 1.5e-6, sample_rate: 12.5e9 }

# ---- Characterisation -------------------------------------------------------------------------

pulses:
  threshold: half-max # half of a trace's highest voltage; or midpoint, or volts
  hysteresis: 0 # V, the width of a band that a crossing must clear
  interpolate: false # place crossings between samples

spectrum:
  segment: 4096 # samples in a Welch segment

nmi:
  bins: 32 # equal bins over each series' range of log widths
  lags: 100 # pulses, the longest lag within a node
  max_nodes: 2048 # the most nodes compared pair by pair

chaos:
  node: 1 # the node that is tested, and drawn in figure 2
  points: 8000 # the most that a test is given
  points_per_pulse: 16 # the waveform is thinned to about this
  surrogates: 19 # waveforms with the same pulses in a random order
  nudges: 32 # pairs of twin runs, for the Lyapunov exponent
  horizon: 30e-9 # s that each pair is followed

fixed_points: # twins of small lattices, with and without a fixed point
  sides: [2, 3, 4, 5, 6] # cells
  starts: 4 # random start states, besides all low
  duration: 5e-6 # s given to settle

# ---- Bandits ----------------------------------------------------------------------------------

bandit:
  arms: [4, 8, 16, 32, 64, 128, 256, 512, 1024] # each arm takes a node
  runs: 100
  plays: 18000 # the final regret is taken here
  plays_per_arm: 0 # tug-of-war plays on to this many plays an arm, if that is more than plays
  omega: sum # of the two best estimates; or difference, as the paper misprints it
  paper_k: # by arms; a size with none takes the sweep's best
    { 4: 0.15, 8: 0.22, 16: 0.31, 32: 0.64, 64: 0.64, 128: 0.72, 256: 0.77, 512: 0.67, 1024: 0.83 }
  sweep: # where the best k is looked for
    small: { low: 0.1, high: 0.7, step: 0.01 }
    large: { low: 0.5, high: 0.9, step: 0.01 }
    large_from: 64 # arms
  # The sizes below move to the nearest of bandit.arms.
  example: { arms: 64, plays: 1000 } # figure 3
  entropy_arms: [16, 128] # figure 4 (e) and (f)
  controls: # the same study on shuffled and pseudo-random signals
    arms: [16, 64, 256]
    runs: 2000
    tuning_runs: 400 # for each k
    k: { low: 0.1, high: 1.2, step: 0.05 }
    smoothing: 0.1 # a k is judged by the mean regret of those this near
  probabilities: [] # a problem of your own, played beside the benchmark

# ---- results/archive.zip ----------------------------------------------------------------------

archive:
  captures: false # true puts the waveforms in whole; false, by checksum
  title: "Boolean chaos and multi-armed bandits: a boolchaos run"
  authors: []
  license: CC-BY-4.0 # an SPDX identifier
