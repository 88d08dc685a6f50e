"""Fixtures for every test."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from boolchaos.core.garbage import collect_rarely
from support.command import run_forked

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
collect_rarely()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that need the sample files, so that `-m "not samples"` leaves them out."""
    for item in items:
        if "samples" in item.fixturenames:
            item.add_marker("samples")


def unavailable(what):
    """Skip on a laptop that lacks something; in CI, where nothing may be skipped, fail."""
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}")
    pytest.skip(f"needs {what}")


@pytest.fixture(scope="session")
def samples():
    """The folder of real instrument and Quartus files, which are not ours to redistribute."""
    folder = os.environ.get("BOOLCHAOS_SAMPLES")
    if not folder or not Path(folder).is_dir():
        unavailable("BOOLCHAOS_SAMPLES to name the folder of sample files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def need_tools():
    """`need_tools("yosys")` goes on only if the programs are on PATH."""
    from shutil import which

    def need(*programs):
        for program in programs:
            if which(program) is None:
                unavailable(f"{program} on PATH")

    return need


@pytest.fixture(scope="session")
def cli():
    """Run `boolchaos` as a user would. It must end with `status`, and never with a traceback."""

    def run(*arguments, status=0, **options):
        done = run_forked(list(map(str, arguments)), **options)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run
