"""The base class of every section of the config."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


def _parts(annotation: Any) -> Iterator[Any]:
    """Yield an annotation, and every type and literal value within it."""
    yield annotation
    for part in get_args(annotation):
        yield from _parts(part)


class Section(BaseModel):
    """Immutable settings. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _read_as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        allowed = list(_parts(cls.model_fields[str(info.field_name)].annotation))
        # pydantic would read `runs: true` as one run.
        items = value if isinstance(value, list | tuple) else [value]
        if bool not in allowed and any(isinstance(item, bool) for item in items):
            raise ValueError("cannot be true or false")
        if isinstance(value, str) and value.lower() in allowed:
            return value.lower()
        return value
