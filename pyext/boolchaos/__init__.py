"""Boolean chaos on a clockless FPGA lattice, from Verilog to multi-armed bandits."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from boolchaos.analysis.chaos.dimension import correlation_dimension as correlation_dimension
    from boolchaos.analysis.chaos.titration import noise_titration as noise_titration
    from boolchaos.analysis.chaos.zero_one import zero_one_test as zero_one_test
    from boolchaos.analysis.information import lagged_nmi as lagged_nmi
    from boolchaos.analysis.information import nmi as nmi
    from boolchaos.analysis.information import nmi_matrix as nmi_matrix
    from boolchaos.analysis.pulses import pulse_widths as pulse_widths
    from boolchaos.bandits.live import TugOfWar as TugOfWar
    from boolchaos.bandits.policies import moss as moss
    from boolchaos.bandits.policies import optimistic_greedy as optimistic_greedy
    from boolchaos.bandits.policies import thompson as thompson
    from boolchaos.bandits.policies import tug_of_war as tug_of_war
    from boolchaos.bandits.policies import ucb1_tuned as ucb1_tuned
    from boolchaos.chip.live import ChipTugOfWar as ChipTugOfWar
    from boolchaos.errors import BoolchaosError as BoolchaosError
    from boolchaos.twin.lyapunov import lyapunov_exponent as lyapunov_exponent
    from boolchaos.waveforms.read import read_waveform as read_waveform

# Each export is loaded on first use, because every job imports this package and few need them.
_EXPORTS = {
    "BoolchaosError": "errors",
    "ChipTugOfWar": "chip.live",
    "TugOfWar": "bandits.live",
    "correlation_dimension": "analysis.chaos.dimension",
    "lagged_nmi": "analysis.information",
    "lyapunov_exponent": "twin.lyapunov",
    "moss": "bandits.policies",
    "nmi": "analysis.information",
    "nmi_matrix": "analysis.information",
    "noise_titration": "analysis.chaos.titration",
    "optimistic_greedy": "bandits.policies",
    "pulse_widths": "analysis.pulses",
    "read_waveform": "waveforms.read",
    "thompson": "bandits.policies",
    "tug_of_war": "bandits.policies",
    "ucb1_tuned": "bandits.policies",
    "zero_one_test": "analysis.chaos.zero_one",
}

__all__ = sorted(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("boolchaos._native").VERSION
    if name not in _EXPORTS:
        raise AttributeError(f"module 'boolchaos' has no attribute {name!r}")
    return getattr(import_module(f"boolchaos.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
