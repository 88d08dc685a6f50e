"""How each bandit policy is named in the report and drawn in the figures.

This table is separate from the one that computes the policies (`bandits/baselines.py`), so that a
change of name or colour does not play any bandit again.
"""

from typing import NamedTuple


class Look(NamedTuple):
    """A policy's name, and its colour, line style and marker in Matplotlib's notation.

    The colours "C0", "C1" and so on are those of the palette in `report/style.py`.
    """

    name: str
    colour: str
    line: str
    marker: str

    @property
    def in_sentence(self) -> str:
        """The name as it is written within a sentence."""
        return self.name.lower() if self.name in _COMMON_NOUNS else self.name


_COMMON_NOUNS = ("Tug-of-war", "Optimistic greedy")

# The keys are values of the `policy` column. Figures draw the policies in this order.
LOOKS = {
    "tow": Look("Tug-of-war", colour="C0", line="-", marker="o"),
    "ucb1_tuned": Look("UCB1-tuned", colour="C1", line="--", marker="s"),
    "thompson": Look("Thompson sampling", colour="C2", line="-.", marker="^"),
    "optimistic_greedy": Look("Optimistic greedy", colour="C3", line=":", marker="D"),
    "moss": Look("MOSS", colour="C4", line="--", marker="v"),
}
# The policies of the held-out test, each of which has one tuned parameter.
TUNED = ("tow", "optimistic_greedy", "moss")

# The keys are values of the `problem` column.
OTHER_PROBLEMS = {
    "uniform": "uniformly drawn probabilities",
    "low_rewards": "the benchmark's probabilities divided by five",
}
