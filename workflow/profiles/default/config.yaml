# The options that `boolchaos run` passes to Snakemake. Plain `snakemake` finds them in ./profiles.
cores: all
rerun-incomplete: true
# Compare inputs by content at any size, so that touching a file reruns nothing.
max-checksum-file-size: 1000000000000
scheduler: greedy
resources: bench=1
