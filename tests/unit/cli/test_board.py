"""`boolchaos board`, against the virtual board."""

import pytest
from typer.testing import CliRunner

from boolchaos.bench import lock
from boolchaos.bench.settings import BoardSettings
from boolchaos.bench.virtual import tcp
from boolchaos.bench.virtual.board import VirtualBoard
from boolchaos.cli import app
from boolchaos.errors import BoolchaosError
from boolchaos.fpga.readback import expected_design
from boolchaos.fpga.settings import FpgaSettings
from boolchaos.lattice.settings import LatticeSettings


@pytest.fixture
def board(tmp_path):
    """Yield a board. `board.run` runs the command, and `board.triggers` lists what it fired on."""
    design = expected_design(LatticeSettings(rows=2, cols=2), FpgaSettings().load_board())[1]
    triggers = []
    board = VirtualBoard(design, lambda state: triggers.append(state.selected))

    def run(*arguments):
        command = ["board", *arguments, "-d", str(tmp_path)]
        return CliRunner().invoke(app, command, catch_exceptions=False).stdout

    with tcp.serve(board.talk) as port:
        board.run, board.triggers, board.port = run, triggers, f"socket://{tcp.LOOPBACK}:{port}"
        config = f"lattice: {{rows: 2, cols: 2}}\nbench: {{board: {{port: '{board.port}'}}}}\n"
        (tmp_path / "config.yaml").write_text(config)
        yield board


def test_a_capture_by_hand(board):
    status = board.run("status")
    assert f"design {board.state.design_id}: the main lattice" in status
    assert "The lattice is stopped" in status
    assert "The lattice is running" in board.run("enable")
    assert "Output A shows node 8 and output B node 3" in board.run("select", "8", "3")
    assert "The trigger has fired" in board.run("trigger")
    assert (board.triggers, board.state.running) == ([(8, 3)], True)
    board.run("disable")
    assert (board.state.selected, board.state.running) == ((8, 3), False)
    assert "not one of this config's designs" in board.run("status", "--set", "lattice.xnor=[2]")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["select", "1"], "select takes two nodes"),
        (["select", "0", "1"], "no node 0: the board has nodes 1 to 8"),
        (["select", "1", "70000"], "no node 70000"),
        (["trigger", "1", "2"], "trigger takes no nodes"),
        (["status", "--set", "bench.board.port=null"], "set bench.board.port"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(board, arguments, cause):
    with pytest.raises(BoolchaosError, match=cause):
        board.run(*arguments)
    assert (board.triggers, board.state.selected) == ([], (1, 1))


def test_a_running_capture_is_not_disturbed(board, monkeypatch):
    monkeypatch.setattr(lock, "_GRACE_SECONDS", 0)
    with (
        lock.hold_board(BoardSettings(port=board.port)),
        pytest.raises(BoolchaosError, match="another run is using the board"),
    ):
        board.run("select", "3", "4")
    assert board.state.selected == (1, 1)
