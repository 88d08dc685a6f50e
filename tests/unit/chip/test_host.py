"""The host's side of the chip, where no board with the chip design is needed."""

import re

import pytest
from typer.testing import CliRunner

from boolchaos import BoolchaosError, ChipTugOfWar
from boolchaos.bench.virtual.board import VirtualBoard
from boolchaos.bench.virtual.tcp import LOOPBACK, serve
from boolchaos.chip.playing import tuned_ks
from boolchaos.cli import app
from boolchaos.errors import InputError
from boolchaos.fpga.records import Design


def test_the_player_refuses_a_board_with_an_oscilloscope_design():
    design = Design(design_id="1" * 16, nodes=8, board="", cells=1, placed=True, free_running=False)
    board = VirtualBoard(design, print)
    with serve(board.talk) as port, pytest.raises(BoolchaosError, match="not the chip design"):
        ChipTugOfWar(f"socket://{LOOPBACK}:{port}", arms=4, k=0.1, timeout=30)
    assert not board.state.running


def test_the_player_gives_up_on_a_silent_board():
    def listen(client):
        while client.recv(99):
            pass

    with serve(listen) as port, pytest.raises(BoolchaosError, match="no reply from the board"):
        ChipTugOfWar(f"socket://{LOOPBACK}:{port}", arms=4, k=0.1, timeout=0.02)


def test_each_size_takes_the_k_of_the_nearest_tuned_size(tmp_path):
    table = tmp_path / "scaling.csv"
    table.write_text("policy,k,arms\nchip,0.05,4\nchip,0.1,64\n")
    assert tuned_ks(table, [2, 15, 17, 1024]) == [0.05, 0.05, 0.1, 0.1]
    for damaged in (
        "",
        "arms,k\n",
        "arms,k\n4,\n8,0.1\n",
        "arms,k\n4,much\n",
        "arms\n4\n",
        "arms,k\nfour,0.1\n",
    ):
        table.write_text(damaged)
        with pytest.raises(InputError, match=r"scaling\.csv: damaged"):
            tuned_ks(table, [4])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("play", "give --k, or tune k with `boolchaos run chip`"),
        ("play --k 0.1", "set bench.board.port"),
        ("play --k 9", "k must be from 0.004 to 8"),
        ("play --k 0.1 --probabilities 0.1;0.2", "give numbers between commas"),
        ("play --k 0.1 --probabilities 10,90", "from 0 to 1, not 10"),
        ("play --k 0.1 --probabilities 0.1,0.9 --arms 4", "either --arms or --probabilities"),
        ("play --k 0.1 -o .", "never overwritten"),
        ("bits new/x.bin", "set bench.board.port"),
        ("bits kept", "already exists; use --force"),
        ("bits . --force", "not a regular file"),
        ("bits x.bin --bit 17", "the design has the signal bits 1 to 16"),
        ("bits x.bin --bit 2 --bit 2", "only once"),
        ("bits x.bin --flip-flops --bit 16 --bit 17", "16 bits at a time"),
        ("bits x.bin" + " --bit 1" * 9, "at most 8 bits"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept").write_text("data")
    with pytest.raises(InputError, match=re.escape(message)):
        CliRunner().invoke(app, ["chip", *arguments.split()], catch_exceptions=False)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept", "data")]
