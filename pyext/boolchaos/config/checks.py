"""Combinations of settings that no run could finish, refused before any job starts."""

from collections.abc import Collection

from boolchaos.config.model import Config
from boolchaos.errors import InputError

_BUILD_TARGETS = {"hdl", "bitstream"}


def check_feasible(config: Config, targets: Collection[str]) -> None:
    """Raise if `targets` (none means all) cannot be made with `config`."""
    asked = set(targets) or {"all"}
    if asked <= _BUILD_TARGETS:
        return
    if config.bench.kind == "files":
        if config.files.path is None:
            raise InputError("bench.kind is files: set files.path to a folder or a sample sheet")
        return
    if config.chaos.node > config.lattice.nodes:
        raise InputError(
            f"chaos.node is {config.chaos.node}, but the last node is {config.lattice.nodes}"
        )
    if not asked <= _BUILD_TARGETS | {"characterize"}:
        _check_bandits(config)


def _check_bandits(config: Config) -> None:
    bandit, nodes, window = config.bandit, config.lattice.nodes, config.capture.bandit
    if bandit.most_arms > nodes:
        raise InputError(
            f"bandit.arms asks for {bandit.most_arms} arms, but each arm needs a node and the "
            f"{config.lattice} lattice has {nodes}; keep bandit.arms at {nodes} or below, "
            "or raise lattice.rows and lattice.cols"
        )
    rate = min(config.capture.expected_pulse_rate, window.sample_rate)
    if window.duration * rate < bandit.plays:
        raise InputError(
            f"capture.bandit.duration is {window.duration:g} s, about "
            f"{window.duration * rate:,.0f} pulses a node, but a run takes bandit.plays = "
            f"{bandit.plays:,}; raise it to {1.01 * bandit.plays / rate:.3g} s, or play less"
        )
