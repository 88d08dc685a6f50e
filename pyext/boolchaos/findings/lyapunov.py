"""The report's remarks on the Lyapunov exponents of the simulated networks."""

from collections.abc import Mapping

from boolchaos.errors import InputError
from boolchaos.findings.model import Findings
from boolchaos.twin.lyapunov import Divergence

# An exponent, the error that prevented a fit, or None if the network stopped switching.
Outcome = Divergence | InputError | None


def lyapunov_findings(outcomes: Mapping[str, Outcome], *, routed: bool = False) -> Findings:
    """Return one remark per network, and a reminder that the exponents are simulated."""
    remarks = [_remark(name, outcome) for name, outcome in outcomes.items()]
    remarks.append(
        "These exponents always come from the simulation, whichever bench is used. "
        "They are not measurements of a chip."
    )
    headlines: tuple[str, ...] = ()
    if isinstance(lattice := outcomes.get("lattice"), Divergence):
        headlines = (_headline(lattice),)
    if routed:
        headlines += ("With the iCE40 build's delays, the exponent is an uncalibrated prediction.",)
    return Findings(claims={}, remarks=tuple(remarks), headlines=headlines)


def _headline(lattice: Divergence) -> str:
    return (
        f"The simulated lattice is {'chaotic' if lattice.diverges else 'not chaotic'}: its largest "
        f"Lyapunov exponent is {lattice.exponent:z.2f} ± {lattice.uncertainty:.2f} per ns."
    )


def _remark(name: str, outcome: Outcome) -> str:
    if outcome is None:
        return f"The simulated {name} has no Lyapunov exponent, because it stopped switching."
    if isinstance(outcome, InputError):
        return (
            f"The simulated {name} has no Lyapunov exponent: {outcome} "
            "(see chaos.horizon and chaos.nudges)."
        )
    behaviour = "diverge exponentially, which means chaos" if outcome.diverges else "do not diverge"
    first, last = (time * 1e9 for time in outcome.fitted)
    return (
        f"The simulated {name} has a largest Lyapunov exponent of {outcome.exponent:z.3f} ± "
        f"{outcome.uncertainty:.3f} per ns, fitted from {first:.2g} to {last:.2g} ns after each of "
        f"{outcome.trials} perturbations. Nearby runs {behaviour}."
    )
