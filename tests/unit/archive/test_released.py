"""An archive that release 0.1.0 wrote."""

import shutil

import pytest

from boolchaos.archive.reader import open_archive
from boolchaos.cli.compare import compare
from boolchaos.cli.verify import verify
from boolchaos.errors import BoolchaosError
from boolchaos.pipeline.replay import explain_difference
from support.bench import RELEASED_LAB
from support.runs import Folder, edit_with_checksums, unzip

ARCHIVE = RELEASED_LAB.with_name("archive.zip")


def test_it_verifies_zipped_and_unzipped(tmp_path, capsys):
    for form in (ARCHIVE, unzip(ARCHIVE, tmp_path)):
        verify(form)
        assert "all 176 files are intact, and the job records match" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b"seed: 1", b"seed: 2", "all_pairs: it ran with seed = 1, but the config gives 2"),
        (b"bins: 8", b"bins: 9", "pair_nmi: it ran with bins = 8, but the config gives 9"),
    ],
)
def test_a_config_that_did_not_make_its_results_is_named(tmp_path, capsys, old, new, reason):
    archive = shutil.copy(ARCHIVE, tmp_path / "a.zip")
    edit_with_checksums(archive, "config.yaml", old, new)
    with pytest.raises(BoolchaosError, match="not made by its config"):
        verify(archive)
    assert reason in capsys.readouterr().out


def test_a_rerun_that_differs_points_to_its_revision():
    with open_archive(ARCHIVE) as archive:
        explanation = explain_difference(archive, archive.manifest())
    assert "archived:  0.1.0, revision 4a8e24d" in explanation
    assert "This archive holds no source" in explanation


def test_it_can_be_compared_with_a_new_run(tmp_path, capsys):
    with open_archive(ARCHIVE) as archive:
        claims = archive.read("results/claims.csv").decode()
    folder = Folder(tmp_path, "seed=2")
    folder.job("compare_claims", {"results/claims.csv": claims.replace(",agrees,", ",differs,", 1)})
    compare(ARCHIVE, folder.report().archive())
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "seed 1 → 2" in lines
    assert any(line.startswith('boolchaos "0.1.0" → ') for line in lines)
    assert sum(line.endswith("agrees → differs") for line in lines) == 1
