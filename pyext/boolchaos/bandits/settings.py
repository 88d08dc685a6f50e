"""The `bandit` section of the config."""

from pydantic import PositiveInt

from boolchaos.section import Section


class BanditSettings(Section):
    """The bandit study."""

    arms: tuple[int, ...] = (4, 8, 16, 32, 64, 128, 256, 512, 1024)
    runs: PositiveInt = 100
    plays: PositiveInt = 18_000

    @property
    def most_arms(self) -> int:
        """The nodes that the study needs."""
        return max(self.arms)
