# The paper's bench: a DE2-115 and a Tektronix MSO64B. See docs/lab.md.
# Set bench.board.port and bench.scope.host in config.yaml. boolchaos never guesses an address.
bench: { kind: lab }
