"""The `bandit` section of the config."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from boolchaos.core.section import Section

Omega = Literal["sum", "difference"]

MAX_ARMS = 65_535
# Every choice of every run is kept, in two bytes.
MAX_CHOICES = 2_000_000_000

_MAX_KS = 1000

Arms = Annotated[int, Field(ge=2, le=MAX_ARMS)]
K = Annotated[float, Field(gt=0, le=1e6)]


class KRange(Section):
    """The values of k that a sweep tries."""

    low: K = Field(description="first k")
    high: K = Field(description="last k")
    step: float = Field(ge=1e-6, le=1e6, description="from one k to the next")

    @property
    def values(self) -> list[float]:
        """From `low` to `high`, as the decimals that a user would type."""
        return [round(self.low + index * self.step, 9) for index in range(self._count)]

    @property
    def _count(self) -> int:
        return int((self.high - self.low) / self.step + 1e-6) + 1

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.high < self.low:
            raise ValueError(f"high ({self.high:g}) is below low ({self.low:g})")
        if self._count > _MAX_KS:
            raise ValueError(f"gives {self._count:,} values of k; the limit is {_MAX_KS:,}")
        return self


class SweepSettings(Section):
    """Where the best k is looked for."""

    small: KRange = Field(
        default=KRange(low=0.1, high=0.7, step=0.01), description="k for fewer arms than large_from"
    )
    large: KRange = Field(
        default=KRange(low=0.5, high=0.9, step=0.01), description="k for large_from arms or more"
    )
    large_from: Arms = Field(default=64, description="arms")

    def values(self, arms: int) -> list[float]:
        """The k to try on a problem of this size."""
        return (self.large if arms >= self.large_from else self.small).values


class ControlSettings(Section):
    """Does the chaos matter? Tug-of-war on other signals, each with its own best k."""

    arms: tuple[Arms, ...] = Field(
        default=(16, 64, 256), description="sizes, each moved to the nearest of bandit.arms"
    )
    runs: int = Field(default=2000, ge=1, le=100_000, description="fresh runs of each control")
    tuning_runs: int = Field(default=400, ge=1, le=100_000, description="runs for each k tried")
    k: KRange = Field(default=KRange(low=0.1, high=1.2, step=0.05), description="the k to try")
    smoothing: float = Field(
        default=0.1, ge=0, le=1e6, description="a k is judged by the mean regret of those this near"
    )


class ExampleSettings(Section):
    """The single run of figure 3."""

    arms: Arms = Field(default=64, description="size, moved to the nearest of bandit.arms")
    plays: int = Field(default=1000, ge=1, le=100_000, description="plays, at most bandit.plays")


class BanditSettings(Section):
    """The bandit study."""

    arms: tuple[Arms, ...] = Field(
        default=(4, 8, 16, 32, 64, 128, 256, 512, 1024),
        min_length=1,
        description="sizes of the benchmark problem; each arm takes a node",
    )
    runs: int = Field(default=100, ge=1, le=100_000, description="independent runs of each size")
    plays: int = Field(
        default=18_000, ge=1, le=10_000_000, description="plays a run; R_f is the regret there"
    )
    plays_per_arm: int = Field(
        default=0,
        ge=0,
        le=10_000,
        description="tug-of-war plays on to this many plays an arm, if that is more than plays",
    )
    omega: Omega = Field(
        default="sum",
        description="of the two best estimates: sum, or difference as the paper misprints it",
    )
    paper_k: dict[Arms, K] = Field(
        default={4: 0.15, 8: 0.22, 16: 0.31, 32: 0.64, 64: 0.64}
        | {128: 0.72, 256: 0.77, 512: 0.67, 1024: 0.83},
        description="k by arms; a size that has none takes the sweep's best",
    )
    sweep: SweepSettings = SweepSettings()
    example: ExampleSettings = ExampleSettings()
    entropy_arms: tuple[Arms, Arms] = Field(
        default=(16, 128),
        description="sizes of figure 4 (e) and (f), each moved to the nearest of bandit.arms",
    )
    controls: ControlSettings = ControlSettings()
    probabilities: tuple[Annotated[float, Field(ge=0, le=1)], ...] = Field(
        default=(),
        max_length=MAX_ARMS,
        description="win probabilities of a problem of your own, played beside the benchmark",
    )

    @property
    def most_arms(self) -> int:
        """The nodes that the study needs."""
        return max(*self.arms, len(self.probabilities))

    @property
    def longest_run(self) -> int:
        """The pulses that the study needs of a node."""
        return max(self.plays, self.plays_per_arm * self.most_arms)

    @field_validator("arms")
    @classmethod
    def _as_set(cls, sizes: tuple[int, ...]) -> tuple[int, ...]:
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
