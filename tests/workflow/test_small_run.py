"""One table from two imported files: what reruns after a loss, and the replay of its archive."""

import shutil
import subprocess
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

from boolchaos.cli.verify import verify
from boolchaos.config import load_config
from boolchaos.core.paths import WORKFLOW
from boolchaos.core.provenance import ExpectedJob, JobRecord
from boolchaos.errors import BoolchaosError
from boolchaos.pipeline import replay
from boolchaos.pipeline.launch import snakemake_command
from boolchaos.stages import archive as archive_stage
from support import scopefiles as scope
from support.crates import failed_requirements
from support.runs import unzip

CONFIG = "bench: {kind: files}\nfiles: {path: data, dt: 1e-9}\ncapture: {shards: 1}\n"
TABLE = "results/characterize/all_pairs.csv"


@pytest.fixture(scope="module")
def finished(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    (folder / "data").mkdir()
    for node in (1, 2):
        np.save(folder / f"data/node{node}.npy", scope.telegraph(2000, seed=node))
    (folder / "config.yaml").write_text(CONFIG)
    cli("run", TABLE, "results/capture/files.csv", cwd=folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def test_without_snakemakes_metadata_the_job_records_decide_what_reruns(cli, folder):
    shutil.rmtree(folder / ".snakemake")
    plan = cli("run", "-n", TABLE, "--set", "nmi.bins=8", cwd=folder).stdout.splitlines()
    assert plan == ["all_pairs: nmi.bins changed from 32 to 8", "Dry run: 1 job(s) would run."]


def archive_of(folder, *assignments):
    """Archive the jobs that have run, without making the rest of the results."""
    jobs = {path.stem: JobRecord.read(path) for path in folder.glob("results/logs/*.json")}
    with chdir(folder):
        archive_stage.main(
            expected={
                name: ExpectedJob(rule=job.rule, settings=job.settings, inputs=list(job.inputs))
                for name, job in jobs.items()
            },
            user_checksums={},
            rules=WORKFLOW / "rules",
            indexes=[Path("results/traces/files/1.json")],
            crate=Path("../archive.zip"),
            logs=Path("results/logs"),
            config=load_config(Path("config.yaml"), assignments=assignments),
        )
    shutil.rmtree(folder / "data")
    return folder.parent / "archive.zip"


@pytest.mark.parametrize("profile", ["ro-crate-1.3", "provenance-run-crate"])
def test_the_archive_is_a_valid_crate(folder, tmp_path, profile):
    author = "{name: Author 2, orcid: 0000-0002-1694-233X, affiliation: The lab}"
    archive = archive_of(folder, f"archive.authors=[Author 1, {author}]", "archive.license=Ask us")
    assert failed_requirements(unzip(archive, tmp_path / "crate"), profile) == []


@pytest.fixture
def no_figures(monkeypatch):
    """Figures take most of a rerun's time, so make the archive's tables alone."""

    def narrowed(config, folder, targets, flags):
        return snakemake_command(config, folder, [TABLE], flags)

    monkeypatch.setattr(replay, "snakemake_command", narrowed)


def test_a_rerun_from_the_waveforms_in_the_archive(folder, tmp_path, no_figures, capsys):
    archive, again = archive_of(folder, "archive.captures=true"), tmp_path / "again"
    config = load_config(folder / "config.yaml")
    shutil.rmtree(folder)
    verify(archive, rerun=True, directory=again)
    printed = capsys.readouterr().out
    assert "not recomputed: results/capture/files.csv" in printed
    assert "gives the same" in printed
    whole = snakemake_command(config, again, ["report"], ["-n", "--config", "replay=1"])
    plan = subprocess.run(whole, cwd=again, capture_output=True, text=True, check=True).stdout
    assert "write_report" in plan
    assert "import" not in plan


def test_a_rerun_from_waveforms_left_out_of_it(folder, no_figures, capsys):
    # The archive claims a setting that its table was not made with.
    archive = archive_of(folder, "nmi.bins=8")
    with pytest.raises(BoolchaosError, match="give --captures"):
        verify(archive, rerun=True)
    with pytest.raises(
        BoolchaosError, match=r"(?s)does not match.*the same source as the archived"
    ):
        verify(archive, rerun=True, captures=folder)
    assert f"differs: {TABLE}, line 2" in capsys.readouterr().out
    np.save(next(folder.glob("results/traces/files/*/*.npy")), [[1, 2]])
    with pytest.raises(BoolchaosError, match="not the file that the archive lists"):
        verify(archive, rerun=True, captures=folder)
