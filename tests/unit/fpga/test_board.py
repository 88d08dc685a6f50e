import pytest

from boolchaos.config import load_config
from boolchaos.core.paths import HDL
from boolchaos.errors import InputError
from boolchaos.fpga.board import load_board

SHIPPED = (HDL / "boards" / "de2-115.toml").read_text()


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("fpga.board=de2115", "fpga.board: no board 'de2115'; the nearest is 'de2-115'"),
        ("fpga.board=/nowhere/mine.toml", "mine.toml: no such board file"),
        ("fpga.pins.out_a=AE28", "out_a and out_b are both on pin AE28"),
        ("fpga.pins.trigger=Y2", "clock and trigger are both on pin Y2"),
        ("fpga.pins.out_b=AE29", "pin AE29, which the EP4CE115F29C7 does not have"),
        ("fpga.pins.out_b=HSMC_D3", "fpga.pins.out_b: should be a package pin"),
        ("fpga.pins.out_b=AF27; exit", "fpga.pins.out_b: should be a package pin"),
    ],
)
def test_a_wrong_board_or_pin_is_refused_with_the_config(assignment, message):
    with pytest.raises(InputError, match=message):
        load_config(assignments=[assignment])


def test_an_output_moves_to_another_pin_and_takes_its_standard():
    board = load_config(assignments=["fpga.pins.trigger=pin_ae23"]).fpga.load_board()
    assert (board.pins.trigger, board.pins.out_a) == ("AE23", "AE26")
    assert [board.standard_of(pin) for pin in ("AE23", "AE26")] == ["3.3-V LVTTL", "2.5 V"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_board_file_is_read_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "ma carte é.TOML"
    path.write_text(f"# Carte du café\n{SHIPPED}", encoding, newline="\r\n")
    assert load_board(str(path)) == load_board("DE2-115")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("clock_rate", "clockrate", "clock_rate: missing; clockrate: unknown key"),
        ("50e6", "50", "clock_rate: .* 4000000"),
        ('"EP4CE115F29C7"', '"EP4 [exit]"', "device: "),
        ('"quartus"', '"icestorm"', "package is missing"),
        ("[10, 73]", "[73, 10]", "area: contains no logic block"),
        ('"G9"\n', '"G12"\n', "uart_rx and uart_tx are both on pin G12"),
        ("[area]", "[area", "not valid TOML.*line"),
        ("A[A-H])", "A[A-H]", "pin_pattern: "),
    ],
)
def test_a_faulty_board_file_is_refused_by_name_and_key(tmp_path, old, new, message):
    path = tmp_path / "mine.toml"
    path.write_text(SHIPPED.replace(old, new))
    with pytest.raises(InputError, match=rf"mine\.toml: .*{message}"):
        load_board(str(path))
