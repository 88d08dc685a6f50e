"""The user's own files that a config names, such as an edge list. Waveforms are not among them."""

from pathlib import Path

from boolchaos.archive.manifest import USER_FILES
from boolchaos.config import Config
from boolchaos.core.paths import user_path
from boolchaos.core.storage import sha256
from boolchaos.fpga.board import is_board_file


def user_files(config: Config, folder: Path = Path()) -> dict[str, Path]:
    """Return the path of each file by its name in the archive. `folder` is the working folder."""
    named: dict[str, str | Path | None] = {
        "fpga.board": config.fpga.board if is_board_file(config.fpga.board) else None,
        "lattice.file": config.lattice.file,
        "pairs.lattice.file": config.pairs.lattice.file,
        "array.lattice.file": config.array.lattice.file,
    }
    return {USER_FILES[key]: user_path(path, folder) for key, path in named.items() if path}


def user_file_checksums(config: Config, folder: Path) -> dict[str, str]:
    """Return the SHA-256 of each file by its name in the archive."""
    return {name: sha256(path) for name, path in user_files(config, folder).items()}
