"""Validate an RO-Crate with roc-validator, without a network."""

import io
import json
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

from requests.adapters import HTTPAdapter
from requests_cache import CachedSession
from urllib3 import HTTPResponse

CONTEXT = files("rocrate").joinpath("data/ro-crate.jsonld").read_bytes()


class _LocalContext(HTTPAdapter):
    """Answers a request with the copy of the RO-Crate context that `rocrate` ships."""

    def send(self, request, **_):
        headers = {"Content-Type": "application/ld+json"}
        body = HTTPResponse(
            io.BytesIO(CONTEXT), headers, 200, preload_content=False, request_url=request.url
        )
        return self.build_response(request, body)


def failed_requirements(crate, profile):
    """Return the validator's message for each requirement that an unzipped crate fails."""
    cache, report = crate.parent / "cache", crate.parent / f"{profile}.json"
    # When it is offline, the validator takes the context from its cache.
    with CachedSession(str(cache), backend="sqlite") as session:
        session.mount("https://", _LocalContext())
        session.get(json.loads(CONTEXT)["@id"])
    command = [Path(sys.executable).with_name("rocrate-validator"), "--no-interactive", "validate"]
    command += ["--offline", "--skip-availability-check", "--cache-path", cache]
    command += ["--profile-identifier", profile, "--no-profile-checks"]
    command += ["--output-format", "json", "--output-file", report, crate]
    done = subprocess.run(command, capture_output=True, text=True, timeout=1500)
    assert report.is_file(), done.stdout + done.stderr
    result = json.loads(report.read_bytes())
    assert result["statistics"]["total_passed_checks"] > 50
    return [issue["message"] for issue in result["issues"]]
