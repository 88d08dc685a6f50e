# Use it with: boolchaos run -- --profile slurm
# Lab jobs are local rules, so they stay on this machine.
executor: slurm
jobs: 32
latency-wait: 60
# A rule states its memory and its time in minutes only if it needs more than this.
default-resources:
  mem_mb: 1000
  runtime: 30
