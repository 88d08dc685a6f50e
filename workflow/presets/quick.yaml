# The whole pipeline on small lattices, to try things out. It is too small to test the paper's claims.
lattice: { rows: 4, cols: 4 }
twin: { engine: step }
capture:
  characterize: { duration: 8e-6 }
  bandit: { duration: 20e-6 }
  shards: 1
pairs:
  lattice: { rows: 3, cols: 4 }
  window: { duration: 2e-6 }
array:
  lattice: { rows: 4, cols: 4, copies: 2 }
chaos: { points: 2000, surrogates: 4, other_nodes: 0, nudges: 8 }
fixed_points: { sides: [3, 4], starts: 2, duration: 1e-6 }
bandit:
  arms: [4, 8, 16, 32]
  runs: 40
  plays: 2000
  other_problems: { runs: 40 }
  controls: { arms: [8, 32], runs: 200, tuning_runs: 20 }
chip: { lanes: 2, nodes_per_bit: 2, arms: [4, 16, 64], duration: 40e-6 }
