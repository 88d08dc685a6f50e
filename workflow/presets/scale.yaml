# Beyond the paper: up to 5120 arms, from its array of ten lattices with 512 nodes each. See docs/bandits.md.
lattice: { rows: 16, cols: 16, copies: 10 }
capture:
  characterize: { duration: 4e-6 }
  bandit: { duration: 300e-6 }
pairs: { enabled: false }
array: { enabled: false }
bandit:
  arms: [4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 5120]
  # The final regret is still measured at play 18,000, but large problems reach N95 much later.
  plays_per_arm: 22
