"""A copy of the source, built into a wheel and installed outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Installation:
    """boolchaos in an environment of its own, which borrows only the dependencies of this one."""

    def __init__(self, folder):
        self.source, self.environment = folder / "source", folder / "env"
        left_out = (".*", "__pycache__", "*.so", "captures", "results", "target", "tests")
        # Dates are kept, so that cargo recompiles just what a test edits.
        shutil.copytree(ROOT, self.source, symlinks=True, ignore=shutil.ignore_patterns(*left_out))
        if (ROOT / "target/release").is_dir():
            shutil.copytree(ROOT / "target/release", self.source / "target/release")
        venv.create(self.environment, symlinks=True)
        (site,) = self.environment.glob("lib/python*/site-packages")
        (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
        self.package = site / "boolchaos"
        self.variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.build()
        self.install()

    def maturin(self, *arguments):
        run(sys.executable, "-m", "maturin", *arguments, "--out", "dist", cwd=self.source)

    def build(self, unoptimised=()):
        """Build the wheel. The crates in `unoptimised` compile faster, and run slowly."""
        levels = (f"--config=profile.release.package.{name}.opt-level=0" for name in unoptimised)
        self.maturin("build", "--release", "--interpreter", sys.executable, *levels)

    def install(self):
        (wheel,) = self.source.glob("dist/*.whl")
        pip = (self.environment / "bin/python", "-m", "pip", "install", "--no-index", "--no-deps")
        run(*pip, "--force-reinstall", wheel, env=self.variables)

    def files(self):
        """Return the content of each installed file, except the compiled ones."""
        paths = (path for path in self.package.rglob("*") if path.suffix not in (".pyc", ".so"))
        return {path: path.read_bytes() for path in paths if path.is_file()}

    def replace_source(self, other):
        """Build from `other` from now on. Unchanged files keep their dates, to save compiling."""
        for path in other.rglob("*"):
            old = self.source / path.relative_to(other)
            if old.is_file() and old.read_bytes() == path.read_bytes():
                shutil.copystat(old, path)
        (self.source / "target").rename(other / "target")
        shutil.rmtree(self.source)
        other.rename(self.source)

    def boolchaos(self, *arguments):
        return run(self.environment / "bin/boolchaos", *arguments, env=self.variables)
