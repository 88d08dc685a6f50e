"""Let the chip choose one play at a time, in an environment that gives its own rewards."""

from __future__ import annotations

import warnings
from contextlib import ExitStack
from typing import Self

from pydantic import ValidationError

from boolchaos.bench.lock import hold_board
from boolchaos.bench.settings import BoardSettings
from boolchaos.chip.link import open_chip
from boolchaos.chip.rule import step_of
from boolchaos.core.arguments import as_real
from boolchaos.errors import BoolchaosError, InputError


class ChipTugOfWar:
    """A tug-of-war player that runs on an FPGA board and takes its signals from the lattice.

    It is used like `TugOfWar`, except that `choose` takes no signals. The board must hold the chip
    design, which `boolchaos program chip` loads. The player holds the serial port until it is
    closed, so use it in a `with` block.

    Parameters
    ----------
    port : str
        The board's serial port, such as "/dev/ttyUSB0", or a pyserial URL.
    arms : int
        The number of arms, from 2 to 1024.
    k : float
        The weight of the bias, from 0.004 to 8. A larger k explores less. The chip's signals lie
        between 0 and 1, so it needs a smaller k than `TugOfWar` does on pulse widths.
    design_id : str, optional
        The design ID that the board must report. By default, any chip design is accepted.
    timeout : float, default 0.5
        The seconds to wait for each reply.

    Attributes
    ----------
    design_id : str
        The design ID that the board reported.
    halved : bool
        Whether the chip has halved an arm's counts, which it does after 65,535 plays of that arm.

    Raises
    ------
    ValueError
        If an argument is out of range.
    BoolchaosError
        If the board does not reply or holds another design.

    Examples
    --------
    >>> from boolchaos import ChipTugOfWar
    >>> def play(port, pull_arm):
    ...     with ChipTugOfWar(port, arms=16, k=0.06) as player:
    ...         for _ in range(1000):
    ...             player.update(pull_arm(player.choose()))
    """

    def __init__(
        self, port: str, arms: int, k: float, *, design_id: str | None = None, timeout: float = 0.5
    ) -> None:
        step = step_of(k, arms)
        try:
            board = BoardSettings(port=str(port), timeout=timeout)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"{fault['loc'][0]}: {fault['msg']}") from None
        self._description = f"ChipTugOfWar({board.port!r}, arms={arms}, k={k:g})"
        self._awaits_reward = self._closed = self.halved = False
        with ExitStack() as held:
            held.enter_context(hold_board(board))
            self._link = held.enter_context(open_chip(board))
            self.design_id = self._link.start(design_id).design_id
            self._link.restart(int(arms), step)
            self._held = held.pop_all()

    def __repr__(self) -> str:
        return self._description

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def choose(self) -> int:
        """Ask the chip for the arm to play next.

        If the previous choice has not received a reward, it is discarded.

        Returns
        -------
        int
            The arm, counted from 0.

        Raises
        ------
        BoolchaosError
            If the lattice is dead or stuck, or the board does not reply or was reset.
        """
        if self._closed:
            raise BoolchaosError("this player is closed")
        self._awaits_reward = False
        arm = self._link.choose()
        self._awaits_reward = True
        return arm

    def update(self, reward: float) -> None:
        """Give the chip the reward of the arm that it chose last.

        Parameters
        ----------
        reward : float or bool
            1 or True for a win, and 0 or False for a loss.

        Raises
        ------
        ValueError
            If the reward is neither 0 nor 1, or no choice is waiting for a reward.

        Warns
        -----
        UserWarning
            When the chip first halves an arm's counts.
        """
        if not self._awaits_reward:
            raise InputError("no choice is waiting for a reward; call choose() first")
        if as_real(reward, "a reward") not in (0, 1):
            raise InputError(f"a reward must be 0 or 1, not {reward!r}")
        self._awaits_reward = False
        if self._link.update(bool(reward)).halved and not self.halved:
            self.halved = True
            warnings.warn(
                "an arm has had 65,535 plays, so the chip has halved its wins and plays",
                stacklevel=2,
            )

    def close(self) -> None:
        """Release the serial port."""
        self._closed, self._awaits_reward = True, False
        self._held.close()
