import json

import polars as pl
import pytest

from boolchaos.core.source import Source
from boolchaos.core.storage import atomic, json_text
from boolchaos.core.tables import read_table, write_table
from boolchaos.errors import InputError
from boolchaos.lattice.network import Network


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")

    def fill_the_disk():
        with atomic(path) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(OSError, match=r"No space.*kept\.txt"):
        fill_the_disk()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.txt", "old")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"{", "not JSON"),
        (b"[]", "no format version"),
        (b'{"version": 2}', "upgrade boolchaos"),
        (b'{"version": 1, "inputs": 3}', "damaged at 'inputs'"),
    ],
)
def test_a_record_that_cannot_be_read_says_why(text, cause):
    with pytest.raises(InputError, match=f"net.json.*{cause}"):
        Network.from_json(text, "net.json")


@pytest.mark.parametrize("path", ["é", "not UTF-8: \udcff"])
def test_json_text_keeps_every_value(path):
    fields = {"path": path, "values": [4e-05, 1e-09, 2**200, float("inf")]}
    assert json.loads(json_text(fields).encode()) == fields


def test_a_table_names_its_source_and_holds_no_formula(tmp_path):
    path = tmp_path / "t[1].csv"
    write_table(pl.DataFrame({"file": ["=A1", "ok"], "x": [-1 / 3, None]}), path, Source.LAB)
    assert read_table(path).rows() == [("'=A1", -0.333333333, Source.LAB), ("ok", None, Source.LAB)]
    with pytest.raises(ValueError, match="source"):
        write_table(pl.DataFrame({"x": [1]}), path, None)
