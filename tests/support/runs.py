"""Small working folders with real job records, made without running the workflow."""

import hashlib
import json
import zipfile
from contextlib import chdir
from datetime import UTC, datetime, timedelta
from pathlib import Path

from boolchaos.archive.manifest import checksum_line
from boolchaos.config import load_config
from boolchaos.core.provenance import ExpectedJob, JobRecord
from boolchaos.core.storage import sha256, write_text
from boolchaos.pipeline.audit import checked_records
from boolchaos.pipeline.digest import module_digests
from boolchaos.pipeline.user_files import user_file_checksums
from boolchaos.stages import archive as archive_stage

LOGS = Path("results/logs")
CODE = {name: sha[:16] for name, sha in module_digests("boolchaos.core.seeds").items()}


class Folder:
    """A working folder. `expected` starts as exactly the jobs that have run in it."""

    def __init__(self, path, *assignments):
        self.path = path
        self.config = load_config(assignments=assignments)
        self.user_checksums = user_file_checksums(self.config, path)
        self.expected = {}
        self.clock = datetime(2026, 1, 1, tzinfo=UTC)

    def job(self, name, outputs, inputs=(), *, ancient=(), code=CODE, **settings):
        """Write `outputs`, which maps each path to its text, and the job's record."""
        for path, text in outputs.items():
            write_text(self.path / path, text)
        self.clock += timedelta(seconds=5)
        rule = name.partition(".")[0]
        JobRecord(
            rule=rule,
            settings=settings,
            code=code,
            inputs={path: sha256(self.path / path) for path in (*inputs, *ancient)},
            outputs={path: sha256(self.path / path) for path in outputs},
            finished=self.clock.isoformat(),
            seconds=1.0,
            peak_memory_mb=50,
            threads=1,
            warnings=(),
        ).write(self.path / LOGS / f"{name}.json")
        self.expected[name] = ExpectedJob(
            rule=rule,
            settings=settings,
            inputs=[path for path in inputs if path.startswith("results/")],
            ancient=ancient,
            outputs=list(outputs),
        )
        return self

    def report(self):
        """Record a report on everything so far."""
        results = [path for job in self.expected.values() for path in job.outputs]
        config = self.config.model_dump(mode="json", exclude={"archive"})
        return self.job("write_report", {"results/report.html": "<p>"}, results, config=config)

    def expect(self, name, **fields):
        self.expected[name] = self.expected[name].model_copy(update=fields)

    def check(self):
        with chdir(self.path):
            return checked_records(LOGS, self.expected)

    def archive(self):
        with chdir(self.path):
            archive_stage.main(
                indexes=[],
                crate=Path("results/archive.zip"),
                logs=LOGS,
                config=self.config,
                expected=self.expected,
                user_checksums=self.user_checksums,
                rules=Path("absent"),
            )
        return self.path / "results/archive.zip"


def repack(path, changes):
    """Replace members of a zip file, and store all without compression. None removes a member."""
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()} | changes
    with zipfile.ZipFile(path, "w") as new:
        for name, content in members.items():
            if content is not None:
                new.writestr(name, content)


def edit_with_checksums(path, name, old, new):
    """Edit a member and bring the checksums up to date, so that only the records can show it."""
    with zipfile.ZipFile(path) as opened:
        content, manifest = opened.read(name), json.loads(opened.read("manifest.json"))
    assert old in content
    content = content.replace(old, new, 1)
    manifest["files"][name] = hashlib.sha256(content).hexdigest()
    text = json.dumps(manifest).encode()
    repack(path, {name: content, "manifest.json": text, "manifest.sha256": checksum_line(text)})


def unzip(path, folder):
    with zipfile.ZipFile(path) as archive:
        archive.extractall(folder)
    return folder
