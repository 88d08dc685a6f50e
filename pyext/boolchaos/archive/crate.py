"""The archive's RO-Crate metadata: each file, and the job that made it."""

import json
import mimetypes
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote

from rocrate.model import ContextEntity, Person
from rocrate.rocrate import ROCrate

from boolchaos.archive.manifest import MANIFEST, SEAL, Manifest
from boolchaos.archive.settings import ArchiveSettings
from boolchaos.core.provenance import JobRecord


def describe_crate(
    manifest: Manifest, jobs: Mapping[str, JobRecord], settings: ArchiveSettings
) -> bytes:
    """The text of ro-crate-metadata.json."""
    crate = ROCrate()

    def entity(identifier: str, kind: str, **properties: object) -> Any:
        return crate.add(ContextEntity(crate, identifier, {"@type": kind, **properties}))

    crate.name = settings.title
    crate.description = (
        f"Tables, figures and provenance of one boolchaos run. Data source: {manifest.source}. "
        "Open results/report.html to read it; `boolchaos verify` checks it."
    )
    crate.datePublished = datetime.now(UTC).replace(microsecond=0)
    spdx = f"https://spdx.org/licenses/{settings.license}"
    crate.license = entity(spdx, "CreativeWork", name=settings.license)
    for number, name in enumerate(settings.authors, start=1):
        author = crate.add(Person(crate, f"#author-{number}", {"name": name}))
        crate.root_dataset.append_to("author", author)
    software = entity(
        "#boolchaos",
        "SoftwareApplication",
        name="boolchaos",
        version=manifest.versions["boolchaos"],
        description="; ".join(f"{name}: {value}" for name, value in manifest.versions.items()),
    )

    crate.add_file(dest_path=MANIFEST, properties={"encodingFormat": "application/json"})
    crate.add_file(dest_path=SEAL, properties={"encodingFormat": "text/plain"})
    files = {}
    for name, digest in manifest.files.items():
        kind = mimetypes.guess_type(name)[0]
        properties = {"sha256": digest} | ({"encodingFormat": kind} if kind else {})
        files[name] = crate.add_file(dest_path=name, properties=properties)

    def mention(paths: Mapping[str, str]) -> list[object]:
        """Files that stayed out of the archive are named by their checksum."""
        return [
            files.get(path) or entity(f"#{quote(path)}", "CreativeWork", name=path, sha256=digest)
            for path, digest in paths.items()
        ]

    for name, job in jobs.items():
        values = json.dumps(job.settings, ensure_ascii=False)
        given = entity(f"#settings-{quote(name)}", "PropertyValue", name="settings", value=values)
        action = entity(f"#job-{quote(name)}", "CreateAction", name=job.rule, endTime=job.finished)
        action["instrument"] = software
        action["object"] = [given, *mention(job.inputs)]
        action["result"] = mention(job.outputs)
        crate.root_dataset.append_to("mentions", action)
    return json.dumps(crate.metadata.generate(), ensure_ascii=False, indent=1).encode()
