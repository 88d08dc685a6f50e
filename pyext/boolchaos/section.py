"""The base of every section of the config."""

from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


def _takes_bool(annotation: Any) -> bool:
    return annotation is bool or any(_takes_bool(part) for part in get_args(annotation))


class Section(BaseModel):
    """Settings that cannot change, with no unknown key, NaN or infinity."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_stray_bool(cls, value: Any, info: ValidationInfo) -> Any:
        # pydantic would read `runs: true` as one run.
        items = value if isinstance(value, list | tuple) else [value]
        stray = any(isinstance(item, bool) for item in items)
        if stray and not _takes_bool(cls.model_fields[str(info.field_name)].annotation):
            raise ValueError("takes no true or false")
        return value
