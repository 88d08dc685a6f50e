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


# The keys are values of the `policy` column. Figures draw the policies in this order.
LOOKS = {
    "tow": Look("Tug-of-war", colour="C0", line="-", marker="o"),
    "ucb1_tuned": Look("UCB1-tuned", colour="C1", line="--", marker="s"),
    "thompson": Look("Thompson sampling", colour="C2", line="-.", marker="^"),
}
