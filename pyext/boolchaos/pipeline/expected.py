"""Work out from the rules which jobs a result depends on, and which settings they should have.

This follows the rules and not Snakemake's graph of jobs, because a job on a cluster parses the
Snakefile again and its graph holds only that job.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from boolchaos.core.paths import from_folder
from boolchaos.core.provenance import ExpectedJob
from boolchaos.pipeline.call import STAGE
from boolchaos.pipeline.instance import Instance


def expected_jobs(
    workflow: Any, instance: Instance, targets: Iterable[str]
) -> dict[str, ExpectedJob]:
    """Return each job of `instance` that `targets` depend on, under the name of its record."""
    results = f"{instance.prefix}results/"
    rules = [
        rule for rule in workflow.rules if any(str(o).startswith(results) for o in rule.output)
    ]

    made: set[str] = set()
    jobs = []
    pending = list(targets)
    while pending:
        path = pending.pop()
        if path in made or not path.startswith(results):
            continue
        rule = next((rule for rule in rules if rule.is_producer(path)), None)
        # A replay supplies the trace indexes, and a user's Snakefile may make a file itself.
        if rule is None or rule.shellcmd != STAGE:
            continue
        wildcards = rule.get_wildcards(path)
        inputs, outputs = rule.expand_input(wildcards)[0], rule.expand_output(wildcards)[0]
        made.update([path, *outputs])
        pending += inputs
        jobs.append((rule, wildcards, inputs, outputs))

    def as_recorded(paths: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted({from_folder(path, instance.folder) for path in paths}))

    expected = {}
    for rule, wildcards, inputs, outputs in jobs:
        from_jobs = [path for path in inputs if path in made]
        expected[Path(rule.expand_log(wildcards)[0]).stem] = ExpectedJob(
            rule=rule.name,
            settings=json.loads(rule.apply_input_function(rule.params.settings, wildcards)[0]),
            inputs=as_recorded(path for path in from_jobs if not path.is_ancient),
            ancient=as_recorded(path for path in from_jobs if path.is_ancient),
            outputs=as_recorded(outputs),
        )
    return dict(sorted(expected.items()))
