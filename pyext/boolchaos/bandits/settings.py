"""The `bandit` section of the config."""

from math import ceil
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from boolchaos.core.section import Section

Omega = Literal["sum", "difference"]

MAX_ARMS = 65_535
# All choices of all runs are kept in memory, at two bytes per choice.
MAX_CHOICES = 2_000_000_000
MAX_RUNS = 100_000

_MAX_K_VALUES = 1000
# The controls' tuning runs are given for this size, and scaled by at most this factor for others.
_TUNING_ARMS, _MAX_TUNING_FACTOR = 64, 4

Arms = Annotated[int, Field(ge=2, le=MAX_ARMS)]
K = Annotated[float, Field(gt=0, le=1e6)]


class KRange(Section):
    """The values of k that a sweep tries."""

    low: K = Field(description="first k")
    high: K = Field(description="last k")
    step: float = Field(ge=1e-6, le=1e6, description="step between values of k")

    @property
    def values(self) -> list[float]:
        """The values from `low` to `high`, rounded to remove floating-point error."""
        return [round(self.low + index * self.step, 9) for index in range(self._count)]

    @property
    def _count(self) -> int:
        return int((self.high - self.low) / self.step + 1e-6) + 1

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.high < self.low:
            raise ValueError(f"high ({self.high:g}) is below low ({self.low:g})")
        if self._count > _MAX_K_VALUES:
            raise ValueError(f"gives {self._count:,} values of k; the limit is {_MAX_K_VALUES:,}")
        return self


class SweepSettings(Section):
    """The ranges in which the sweep searches for the best k."""

    small: KRange = Field(
        default=KRange(low=0.1, high=0.7, step=0.01),
        description="values of k below large_from arms",
    )
    large: KRange = Field(
        default=KRange(low=0.5, high=0.9, step=0.01),
        description="values of k for large_from arms or more",
    )
    large_from: Arms = Field(
        default=64, description="number of arms from which the large range is used"
    )

    def values(self, arms: int) -> list[float]:
        """Return the values of k to try for this number of arms."""
        return (self.large if arms >= self.large_from else self.small).values


class HeldOutSettings(Section):
    """The held-out test, which tunes a policy on many runs and evaluates it on fresh ones.

    The number of runs is the effort times the regret of a run that locks on, divided by the number
    of arms.
    """

    tuning_effort: float = Field(
        default=8, ge=0, le=1e6, description="scales the runs per value; at least bandit.runs"
    )
    fresh_effort: float = Field(
        default=12, ge=0, le=1e6, description="scales the fresh runs; at least twice bandit.runs"
    )
    precision: float = Field(
        default=0.2,
        gt=0,
        le=100,
        description="the fresh runs are doubled until R_f's interval is within this fraction",
    )


class OtherProblemSettings(Section):
    """The other problems, on which the tuned policies are played without tuning them again."""

    arms: Arms = Field(default=64, description="size, rounded to the nearest of bandit.arms")
    runs: int = Field(default=200, ge=1, le=MAX_RUNS, description="runs per policy and problem")


class ControlSettings(Section):
    """The controls, which play tug-of-war on other signals to test whether the chaos matters."""

    arms: tuple[Arms, ...] = Field(
        default=(16, 64, 256), description="sizes; each is rounded to the nearest of bandit.arms"
    )
    runs: int = Field(default=2000, ge=1, le=MAX_RUNS, description="fresh runs per control")
    tuning_runs: int = Field(
        default=400,
        ge=1,
        le=MAX_RUNS,
        description="runs per value of k at 64 arms; smaller sizes get more, and larger ones fewer",
    )
    k: KRange = Field(
        default=KRange(low=0.1, high=1.2, step=0.05), description="values of k to try"
    )
    smoothing: float = Field(
        default=0.1,
        ge=0,
        le=1e6,
        description="each k is scored by the mean regret of all k within this distance",
    )

    def tuning_runs_for(self, arms: int) -> int:
        """Return the runs per value of k, which give about the same precision at every size."""
        factor = min(max(_TUNING_ARMS / arms, 1 / _MAX_TUNING_FACTOR), _MAX_TUNING_FACTOR)
        return ceil(self.tuning_runs * factor)


class ExampleSettings(Section):
    """The single run of figure 3."""

    arms: Arms = Field(default=64, description="size, rounded to the nearest of bandit.arms")
    plays: int = Field(default=1000, ge=1, le=100_000, description="plays, at most bandit.plays")


class BanditSettings(Section):
    """The bandit study."""

    arms: tuple[Arms, ...] = Field(
        default=(4, 8, 16, 32, 64, 128, 256, 512, 1024),
        min_length=1,
        description="sizes of the benchmark problem; each arm needs one node",
    )
    runs: int = Field(
        default=100, ge=1, le=MAX_RUNS, description="runs per size in the paper's procedure"
    )
    plays: int = Field(
        default=18_000,
        ge=1,
        le=10_000_000,
        description="plays per run; the final regret R_f is read at this play",
    )
    plays_per_arm: int = Field(
        default=0,
        ge=0,
        le=10_000,
        description="extends tug-of-war's runs to this many plays per arm, if that is longer",
    )
    omega: Omega = Field(
        default="sum",
        description="sum of the two highest estimates, or their difference as the paper prints it",
    )
    paper_k: dict[Arms, K] = Field(
        default={4: 0.15, 8: 0.22, 16: 0.31, 32: 0.64, 64: 0.64}
        | {128: 0.72, 256: 0.77, 512: 0.67, 1024: 0.83},
        description="k for each number of arms; other sizes use the best k of the sweep",
    )
    sweep: SweepSettings = SweepSettings()
    held_out: HeldOutSettings = HeldOutSettings()
    other_problems: OtherProblemSettings = OtherProblemSettings()
    example: ExampleSettings = ExampleSettings()
    entropy_arms: tuple[Arms, Arms] = Field(
        default=(16, 128),
        description="sizes of figure 4 (e) and (f), rounded to the nearest of bandit.arms",
    )
    controls: ControlSettings = ControlSettings()
    probabilities: tuple[Annotated[float, Field(ge=0, le=1)], ...] = Field(
        default=(),
        max_length=MAX_ARMS,
        description="win probabilities of your own problem, played as well as the benchmark",
    )

    @property
    def max_arms(self) -> int:
        """The maximum number of arms, which is the number of nodes that the study needs."""
        return max(*self.arms, len(self.probabilities))

    @property
    def longest_run(self) -> int:
        """The maximum number of plays per run, which is the number of pulses needed per node."""
        return max(self.plays, self.plays_per_arm * self.max_arms)

    @field_validator("arms")
    @classmethod
    def _sort_sizes(cls, sizes: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(sizes)))

    @field_validator("probabilities")
    @classmethod
    def _check_problem(cls, probabilities: tuple[float, ...]) -> tuple[float, ...]:
        if len(probabilities) == 1:
            raise ValueError("needs two arms or more")
        return probabilities

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        runs = {"runs": self.runs}
        if self.controls.arms:
            runs["controls.runs"] = self.controls.runs
            runs["controls.tuning_runs"] = self.controls.tuning_runs
        for key, count in runs.items():
            if count * self.longest_run > MAX_CHOICES:
                raise ValueError(
                    f"{key} × plays is {count:,} × {self.longest_run:,}; "
                    f"the limit is {MAX_CHOICES:,}"
                )
        return self
