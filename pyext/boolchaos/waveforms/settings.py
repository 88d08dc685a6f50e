"""The `files` section of the config."""

from boolchaos.section import Section


class FilesSettings(Section):
    """Saved waveforms, for `bench.kind: files`."""

    path: str | None = None
