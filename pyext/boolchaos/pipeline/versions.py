"""Which code and tools are running."""

import platform
import subprocess
from importlib import metadata

from boolchaos._native import BUILT_FROM, RUSTC, VERSION
from boolchaos.core.paths import PACKAGE

_SHOWN = ("snakemake", "numpy", "scipy", "polars", "galois", "pyslang", "tekhsi", "matplotlib")
_CHECKOUT = PACKAGE.resolve().parents[1]


def _git(*arguments: str) -> bytes | None:
    """Git's answer, or None unless the package runs from its own checkout."""
    if PACKAGE.parent.name != "pyext" or not (_CHECKOUT / ".git").exists():
        return None
    try:
        done = subprocess.run(["git", *arguments], cwd=_CHECKOUT, capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return None
    # `diff --no-index` exits with 1 when it has something to show.
    return done.stdout if done.returncode == 0 or done.stdout.startswith(b"diff") else None


def uncommitted_changes() -> bytes:
    """A patch from the checkout's last commit to the code as it stands, new source files too."""
    sources = ("pyext", "crates", "workflow", "hdl")
    new = _git("ls-files", "-z", "--others", "--exclude-standard", "--", *sources) or b""
    diff = ("diff", "--binary", "--no-ext-diff", "--no-color")
    patches = [_git(*diff, "HEAD")]
    patches += [_git(*diff, "--no-index", "/dev/null", n) for n in new.decode().split("\0") if n]
    return b"".join(patch or b"" for patch in patches)


def revision() -> str:
    """The commit that the running code comes from."""
    if head := _git("rev-parse", "HEAD"):
        return head.decode().strip() + (
            " with uncommitted changes" if uncommitted_changes() else ""
        )
    return BUILT_FROM or "not known: built outside a git checkout"


def versions() -> dict[str, str]:
    """The versions that a reader asks for first."""
    return {
        "boolchaos": VERSION,
        "source revision": revision(),
        "Python": platform.python_version(),
        "Rust": RUSTC,
        "platform": platform.platform(),
        **{name: metadata.version(name) for name in _SHOWN},
    }


def installed_packages() -> str:
    """Every installed package, as a requirements file."""
    pins = {f"{package.name}=={package.version}\n" for package in metadata.distributions()}
    return "".join(sorted(pins, key=str.lower))
