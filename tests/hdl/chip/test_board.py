"""The product's link, commands and player drive the generated top level through its UART pins.

They share one file, so that the simulator is compiled only once when tests run in parallel.
"""

import json
from collections import Counter
from itertools import count

import numpy as np
import pytest

from boolchaos import BoolchaosError, ChipTugOfWar
from boolchaos._native import chip as native
from boolchaos.bandits import rows
from boolchaos.bandits.problems import benchmark
from boolchaos.bench.errors import BenchError, TransientError
from boolchaos.chip.link import ChipLink, LatticeError
from boolchaos.chip.protocol import LOG_DEPTH, ChipOpcode
from boolchaos.chip.rule import cycles_per_decision, step_of, thresholds_of
from boolchaos.chip.taps import bits_of, signals_of
from boolchaos.core.storage import sha256
from boolchaos.core.tables import read_table
from boolchaos.fpga.protocol import Opcode
from support.chip_board import Board, Build

LANES = 4


@pytest.fixture(scope="module")
def simulator(need_tools, tmp_path_factory):
    need_tools("g++", "make")
    return Build(tmp_path_factory.mktemp("board"))


@pytest.fixture
def board(simulator, tmp_path):
    board = Board(simulator, tmp_path / "trace")
    yield board
    board.close()


@pytest.fixture
def link(board):
    link = ChipLink(board, timeout=600)
    link.start(board.build.design_id)
    return link


def windows_of(levels, arms):
    """Return the signals that the model takes for each play, from the levels of the lattice."""
    rows = -(-arms // LANES)
    signals = signals_of(bits_of(levels, LANES)).reshape(-1, rows + 2 * LANES + 12, LANES)
    digits = signals[:, rows + 3 + LANES :, 0][:, : native.TIE_DIGITS]
    return np.hstack([signals.reshape(len(signals), -1)[:, :arms], digits])


def model_run(windows, probabilities, step, seed):
    choices = np.empty((1, len(windows)), np.uint16)
    thresholds = thresholds_of(probabilities)
    native.play(thresholds, LANES, step, windows.ravel(), [(0, seed)], choices, 1)
    return choices[0]


def flip_a_bit(period, only=lambda: True):
    """Return a fault for a `Board` that corrupts one in every `period` transfers."""
    transfers = count(1)

    def corrupt(data):
        if not data or not only() or next(transfers) % period:
            return data
        return bytes(byte ^ (at == len(data) // 2) for at, byte in enumerate(data))

    return corrupt


def test_1024_arms_equal_the_model_although_the_log_fills_and_frames_are_corrupt(board, link):
    board.to_board, board.to_host = flip_a_bit(31), flip_a_bit(7)
    # Loading every arm would be slow to simulate. The others keep the probability 0.
    problem, plays = np.r_[benchmark(20), np.zeros(984), benchmark(20)] / 2, LOG_DEPTH + 200
    link.load_thresholds(thresholds_of(problem[:20]))
    link.load_thresholds(thresholds_of(problem[-20:]), first_arm=1004)
    run = link.play_run(1024, 4000, plays, 0xDEADBEEF)
    windows = windows_of(board.tapped_levels(), 1024)
    np.testing.assert_array_equal(run.choices, model_run(windows, problem, 4000, 0xDEADBEEF))
    assert (len(run.choices), run.cycles) == (plays, cycles_per_decision(1024, LANES))
    assert len({c.sequence for c in board.commands if c.opcode == ChipOpcode.PLAY}) == 2


def test_a_long_run_reports_that_counts_were_halved(board, link):
    link.load_thresholds([32_768, 0])
    run = link.play_run(2, 100, 66_000, 1)
    assert run.halved
    windows = windows_of(board.tapped_levels(), 2)
    np.testing.assert_array_equal(run.choices, model_run(windows, [1, 0], 100, 1))


def test_a_lost_reply_does_not_count_a_play_twice(board, link):
    board.to_host = flip_a_bit(3)
    link.restart(7, 300)
    rewards, choices = np.random.default_rng(1).random(60) < 0.5, []
    for won in rewards:
        choices.append(link.choose())
        link.update(won)
    assert Counter(command.opcode for command in board.commands)[ChipOpcode.UPDATE] > 60
    model = native.Player(7, LANES, 300)
    windows = windows_of(board.tapped_levels(), 7)
    for window, choice, won in zip(windows, choices, rewards, strict=True):
        assert model.choose(window) == choice
        model.learn(bool(won))


def test_the_first_choice_favours_no_arm(link):
    link.restart(5, 1)
    counts = np.bincount([link.choose() for _ in range(300)], minlength=5)
    assert ((counts - 60) ** 2 / 60).sum() < 23.5  # chi-squared, at a level of 0.0001


def test_the_frames_of_the_other_designs_keep_their_meaning(board):
    link = ChipLink(board, timeout=600)
    status = link.status()
    assert (status.design_id, status.nodes, status.running) == (board.build.design_id, 64, False)
    assert (link.enable(True).running, board.leds & 0b1010) == (True, 0b0010)
    assert (link.enable(False).running, board.leds & 0b1010) == (False, 0)
    for method, name in ((lambda: link.select(1, 2), "SELECT"), (link.trigger, "TRIGGER")):
        with pytest.raises(BenchError, match=f"refused {name}"):
            method()


def test_a_lattice_that_sticks_stops_play_until_the_next_restart(board, link):
    link.load_thresholds([0, 0])

    def freeze_at_the_first_poll(data):
        if board.commands[-1].opcode == ChipOpcode.POLL:
            board.freeze()
        return data

    board.to_board = freeze_at_the_first_poll
    with pytest.raises(LatticeError):
        link.play_run(2, 100, 60_000, 1)
    assert 0 < len(board.tapped_levels()) < 10_000  # A whole run would use 1,260,000 cycles.
    assert board.leds & 0b1010 == 0b1000
    board.freeze(False)
    with pytest.raises(LatticeError):
        link.choose()
    link.restart(2, 100)
    assert link.choose() in (0, 1)


def test_a_reset_or_a_silent_board_is_reported(board, link):
    link.restart(3, 100)
    board.press_reset()
    with pytest.raises(BenchError, match="was reset"):
        link.choose()
    link.start(None)
    board.to_host = flip_a_bit(1, lambda: board.commands[-1].opcode == ChipOpcode.READ)
    with pytest.raises(TransientError, match="log cannot be read"):
        link.sample(0, 7)
    board.to_host = lambda data: b""
    with pytest.raises(TransientError, match="no reply"):
        link.choose()


def test_the_python_player_equals_the_model(board):
    problem, rng, played = [0.1, 0.2, 0.95], np.random.default_rng(1), []
    with board.served() as port:
        with pytest.raises(BoolchaosError, match="wrong design"):
            ChipTugOfWar(port, 3, 0.1, design_id="0" * 16, timeout=30)
        with ChipTugOfWar(port, 3, 0.1, design_id=board.build.design_id, timeout=30) as player:
            with pytest.raises(ValueError, match="call choose"):
                player.update(1)
            for _ in range(80):
                arm = player.choose()
                played.append((arm, rng.random() < problem[arm]))
                player.update(played[-1][1])
            player.choose()
            with pytest.raises(ValueError, match="must be 0 or 1"):
                player.update(0.5)
            board.freeze()
            with pytest.raises(BoolchaosError, match="dead or stuck"):
                player.choose()
        with pytest.raises(BoolchaosError, match="closed"):
            player.choose()
    model = native.Player(3, LANES, step_of(0.1, 3))
    windows = windows_of(board.tapped_levels()[: 80 * 21], 3)
    for window, (arm, won) in zip(windows, played, strict=True):
        assert model.choose(window) == arm
        model.learn(won)
    assert {arm for arm, _ in played[-20:]} == {2}


@pytest.fixture
def chip(cli, board, tmp_path):
    """Run a `boolchaos chip` command against the board."""

    def run(*arguments, status=0):
        with board.served() as port:
            settings = [*board.build.assignments, f"bench.board.port={port}"]
            flags = [f"--set={setting}" for setting in (*settings, "bench.board.timeout=3")]
            return cli("chip", arguments[0], *flags, *arguments[1:], cwd=tmp_path, status=status)

    return run


def test_chip_bits_saves_the_signals_of_the_lattice(chip, board, tmp_path):
    board.to_host = flip_a_bit(4, lambda: board.commands[-1].opcode == ChipOpcode.READ)
    printed = chip("bits", "new/chip.bin", "--samples", 3200).stdout
    bits = bits_of(board.tapped_levels(), LANES).reshape(2, LOG_DEPTH, 16)[:, :1600].reshape(-1, 16)
    saved = tmp_path / "new/chip.bin"
    assert saved.read_bytes() == signals_of(bits)[:, 0].tobytes()
    table = read_table(tmp_path / "new/chip.bin.csv")
    np.testing.assert_allclose(table["bias"], bits.mean(axis=0) - 0.5, atol=1e-9)
    assert set(table["source"]) == {"lab (measured)"}
    assert "ea_non_iid new/chip.bin 4" in printed
    record = json.loads((tmp_path / "new/chip.bin.json").read_text())
    assert (record["design_id"], record["complete"]) == (board.build.design_id, True)
    assert record["files"]["chip.bin"] == sha256(saved)
    assert "already exists" in chip("bits", "new/chip.bin", status=1).stderr


def test_chip_bits_saves_single_flip_flops_for_dieharder(chip, board, tmp_path):
    chosen = ("--flip-flops", "--bit", 50, "--bit", 64)
    chip("bits", "raw.bin", "--format", "dieharder", "--samples", 200, *chosen)
    # The flip-flops are one clock cycle ahead of the signals, which the trace follows.
    stream = board.tapped_levels()[1:193, [63, 49]].ravel()
    assert (tmp_path / "raw.bin").read_bytes() == np.packbits(stream).tobytes()
    table = read_table(tmp_path / "raw.bin.csv")
    assert table["nodes"].to_list() == [tap + 1 for tap in board.build.design.taps[48:]]


def test_chip_bits_reports_a_stuck_lattice_and_keeps_its_bits(chip, board, tmp_path):
    board.freeze()
    assert "dead or stuck" in chip("bits", "stuck.bin", "--samples", 200, status=1).stderr
    assert read_table(tmp_path / "stuck.bin.csv")["failed_windows"].to_list() == [3] * 16


def test_the_commands_refuse_another_design(chip, board, tmp_path):
    done = chip("bits", "chip.bin", "--set", "chip.lanes=2", status=1)
    assert f"wrong design: it has {board.build.design_id}" in done.stderr
    assert {command.opcode for command in board.commands} == {Opcode.STATUS}
    assert not (tmp_path / "chip.bin").exists()


SHORT_RUNS = ("--set", "bandit.runs=3", "--set", "bandit.plays=150")


def test_chip_play_writes_the_choices_of_the_model_as_measured_tables(chip, board, tmp_path):
    (tmp_path / "results/chip").mkdir(parents=True)
    (tmp_path / "results/chip/scaling.csv").write_text("arms,k\n4,0.2\n16,0.25\n")
    board.to_host = flip_a_bit(29)
    chip("play", "--arms", 10, "--arms", 3, *SHORT_RUNS)
    (folder,) = (tmp_path / "captures/chip").iterdir()
    table, levels = read_table(folder / "scaling.csv"), board.tapped_levels()
    assert table.columns == [*rows.POINTS, "source"]
    assert table["arms", "k", "runs", "source"].rows() == [
        (3, 0.2, 3, "lab (measured)"),
        (10, 0.25, 3, "lab (measured)"),
    ]
    for arms, k, regret, part in zip(
        *table["arms", "k", "regret"], np.split(levels, [450 * 21]), strict=True
    ):
        stored, problem = np.load(folder / f"choices-{arms}.npz"), benchmark(arms)
        runs = zip(np.split(windows_of(part, arms), 3), stored["reward_seeds"], strict=True)
        expected = [model_run(run, problem, step_of(k, arms), int(seed)) for run, seed in runs]
        np.testing.assert_array_equal(stored["choices"], expected)
        assert regret == pytest.approx((0.9 - problem[expected]).sum() / 3)

    record = json.loads((folder / "provenance.json").read_text())
    assert (record["design_id"], record["complete"]) == (board.build.design_id, True)
    assert record["files"]["scaling.csv"] == sha256(folder / "scaling.csv")
    assert [problem["cycles_per_decision"] for problem in record["details"]["problems"]] == [33, 35]
    assert (folder / "chip_scaling.png").is_file()


def test_chip_play_reports_a_stuck_lattice_and_keeps_the_finished_runs(chip, board, tmp_path):
    def freeze_before_the_third_run(data):
        board.freeze(sum(command.opcode == ChipOpcode.SEED for command in board.commands) == 3)
        return data

    board.to_board = freeze_before_the_third_run
    own = ("--probabilities", "0.2, 0.8", "--k", 0.3, "-o", "mine")
    assert "the lattice is dead or stuck" in chip("play", *own, *SHORT_RUNS, status=1).stderr
    assert read_table(tmp_path / "mine/scaling.csv")["arms", "runs"].rows() == [(2, 2)]
    assert not json.loads((tmp_path / "mine/provenance.json").read_text())["complete"]
