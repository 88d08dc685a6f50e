"""The `archive` section of the config."""

import re
from typing import Any

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from boolchaos.core.section import Section

_ORCID = re.compile(r"(?:(?:https?://)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])", re.IGNORECASE)


def _check_digit(digits: str) -> str:
    """Return the last character of an ORCID iD, by ISO 7064 MOD 11-2."""
    total = 0
    for digit in digits:
        total = (total + int(digit)) * 2
    return "0123456789X"[(12 - total) % 11]


class Author(Section):
    """An author of the archive. In the config, a name alone may stand for the whole entry."""

    name: str = Field(min_length=1)
    orcid: str | None = None
    affiliation: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str | int | float) else value

    @model_serializer(mode="wrap")
    def _to_name(self, serialize: SerializerFunctionWrapHandler) -> Any:
        return serialize(self) if self.orcid or self.affiliation else self.name

    @field_validator("orcid")
    @classmethod
    def _check_orcid(cls, value: str | None) -> str | None:
        if value is None:
            return None
        match = _ORCID.fullmatch(value.strip())
        if match is None:
            raise ValueError("an ORCID iD has the form 0000-0000-0000-0000")
        orcid = match[1].upper()
        if orcid[-1] != _check_digit(orcid[:-1].replace("-", "")):
            raise ValueError("this ORCID iD has a wrong check digit; look for a typing mistake")
        return orcid


class ArchiveSettings(Section):
    """What goes into the archive, and how a repository should list it."""

    captures: bool = False
    chip: bool = False
    title: str = Field(
        default="Boolean chaos and multi-armed bandits: a boolchaos run", min_length=1
    )
    authors: tuple[Author, ...] = ()
    license: str = Field(default="CC-BY-4.0", min_length=1)

    @field_validator("authors", mode="before")
    @classmethod
    def _drop_blank_names(cls, value: Any) -> Any:
        if isinstance(value, dict):
            return [value]
        return [author for author in value if author != ""] if isinstance(value, list) else value
