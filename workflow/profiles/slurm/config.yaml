# boolchaos run -- --profile slurm
# Each rule states its threads, memory and time. Lab jobs are local rules: they stay on this machine.
executor: slurm
jobs: 32
latency-wait: 60
