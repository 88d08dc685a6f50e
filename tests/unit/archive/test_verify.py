import zipfile

import pytest

from boolchaos.archive.compare import first_difference
from boolchaos.archive.pack import pack
from boolchaos.archive.settings import ArchiveSettings
from boolchaos.core.source import Source

TABLE = "results/table.csv"


def archive_of(path, members):
    versions, settings = {"boolchaos": "0"}, ArchiveSettings(authors=("The lab",))
    pack(
        path, members, raw={}, jobs={}, source=Source.VIRTUAL, versions=versions, settings=settings
    )
    return path


@pytest.fixture
def archive(tmp_path):
    return archive_of(tmp_path / "a.zip", {TABLE: b"x\n1\n", "config.yaml": b"seed: 1\n"})


def repack(path, changes):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()} | changes
    with zipfile.ZipFile(path, "w") as new:
        for name, content in members.items():
            if content is not None:
                new.writestr(name, content)


def test_an_archive_is_intact_however_it_is_zipped(cli, archive):
    assert "intact" in cli("verify", archive).stdout
    repack(archive, {})
    assert "intact" in cli("verify", archive).stdout


def test_each_fault_is_named(cli, archive):
    repack(archive, {TABLE: b"x\n2\n", "config.yaml": None, "extra.py": b""})
    lines = cli("verify", archive, "--rerun", status=1).stdout.splitlines()
    assert lines == [f"altered: {TABLE}", "missing: config.yaml", "not listed: extra.py"]


def test_an_edit_to_the_manifest_is_named(cli, archive):
    with zipfile.ZipFile(archive) as opened:
        text = opened.read("manifest.json").decode()
    repack(archive, {"manifest.json": text.replace(Source.VIRTUAL, Source.LAB)})
    assert "altered: manifest.json" in cli("verify", archive, status=1).stdout


def test_a_flipped_bit_is_an_altered_file(cli, archive):
    repack(archive, {})
    archive.write_bytes(archive.read_bytes().replace(b"x\n1\n", b"x\n3\n"))
    assert f"altered: {TABLE}" in cli("verify", archive, status=1).stdout


@pytest.mark.parametrize(
    ("manifest", "cause"),
    [(None, "manifest.json is missing"), (b"{", "not JSON"), (b'{"version": 9}', "upgrade")],
)
def test_a_bad_manifest_is_refused(cli, archive, manifest, cause):
    repack(archive, {"manifest.json": manifest})
    assert cause in cli("verify", archive, status=1).stderr


def test_a_truncated_archive_is_refused(cli, archive):
    archive.write_bytes(archive.read_bytes()[:200])
    assert "cut short" in cli("verify", archive, status=1).stderr


def test_a_rerun_needs_an_empty_folder(cli, archive):
    assert "not empty" in cli("verify", archive, "--rerun", "-d", archive.parent, status=1).stderr


@pytest.mark.parametrize(
    ("recomputed", "difference"),
    [
        (b"a,b\n1.00000001,x\n", None),
        (b"a,b\n1.001,x\n", "line 2, a: '1' archived, '1.001' recomputed"),
        (b"a,b\n1,y\n", "line 2, b: 'x' archived, 'y' recomputed"),
        (b"a,b\n1,x\n2,x\n", "line 3: the tables differ in shape"),
    ],
)
def test_tables_may_differ_by_rounding_alone(recomputed, difference):
    assert first_difference(b"a,b\n1,x\n", recomputed) == difference
