"""How a rule calls its stage.

Snakemake reruns a job when one of its plain params changes, but it does not notice changes to the
config or to imported code. So a rule passes the settings that its stage reads, and the digests of
the code that it runs, as sorted JSON. The stage gets no other settings, so it cannot depend on one
that is not tracked.
"""

import json
import shlex
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from pydantic_core import to_jsonable_python

from boolchaos.core.paths import ASSETS
from boolchaos.pipeline.digest import asset_digests, module_digests

# `exec` makes Snakemake the job's parent, so that the job notices if Snakemake is killed.
STAGE = (
    "exec {params.program} {params.stage} {threads} {log:q} "
    "<<< [{params.settings:q},{params.code:q},{params.files:q}]"
)

_DIGEST_LENGTH = 16


def _sorted_json(value: Any) -> str:
    return json.dumps(to_jsonable_python(value), sort_keys=True)


# Snakemake does not track a param that is a function of `input` or `output`.
def _program(wildcards: Any, output: Any) -> str:
    """Return the start of the command. It is not tracked, so that the environment can be moved."""
    # -P keeps a user's `random.py` from hiding the standard module.
    return f"{shlex.quote(sys.executable)} -P -m boolchaos.pipeline.job_client"


def stage(
    name: str,
    /,
    assets: tuple[str, ...] = (),
    modules: tuple[str, ...] = (),
    untracked: Callable[[Any], dict[str, Any]] | None = None,
    **settings: Any,
) -> dict[str, str | Callable[..., str]]:
    """Return the params of a rule that runs `boolchaos.stages.<name>.main`.

    `main` takes the rule's named inputs and outputs, `settings`, and `threads` if it has such a
    parameter. A setting may be a function of the wildcards. `assets` are patterns of the other
    files that the stage reads, such as `hdl/rtl/*.v`. `modules` are the modules that it imports by
    name while it runs, which the digest of its code could not find by itself.

    `untracked` is a function of the job's inputs that gives more arguments for `main`. They are
    neither tracked nor recorded, so they must follow from the inputs and the settings.
    """

    def values(wildcards: Any) -> str:
        return _sorted_json({k: v(wildcards) if callable(v) else v for k, v in settings.items()})

    @cache
    def code() -> str:
        digests = asset_digests(ASSETS, assets)
        for module in (f"boolchaos.stages.{name}", *modules):
            digests |= module_digests(module)
        return _sorted_json({part: digest[:_DIGEST_LENGTH] for part, digest in digests.items()})

    def files(wildcards: Any, input: Any, output: Any) -> str:
        named = {"inputs": dict(input.items()), "outputs": dict(output.items())}
        more = to_jsonable_python(untracked(input)) if untracked else {}
        return json.dumps({**named, "untracked": more})

    return {
        "program": _program,
        "stage": name,
        "settings": values,
        "code": lambda wildcards: code(),
        "files": files,
    }
