"""The `archive` section of the config."""

from pydantic import Field

from boolchaos.core.section import Section


class ArchiveSettings(Section):
    """What goes in the archive, and how a repository should list it."""

    captures: bool = False
    title: str = Field(
        default="Boolean chaos and multi-armed bandits: a boolchaos run", min_length=1
    )
    authors: tuple[str, ...] = ()
    license: str = Field(default="CC-BY-4.0", pattern=r"^[A-Za-z0-9.+-]+$")
