"""Convert the targets that a user names to the files that they stand for."""

from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from boolchaos.errors import InputError
from boolchaos.pipeline.expected import expected_jobs
from boolchaos.pipeline.instance import Instance


def _files_by_rule(shared: dict[str, Any], rules: dict[str, Any]) -> dict[str, list[str]]:
    """Return the outputs of each rule that a named target needs, from the working folder."""
    wanted = [path for rule in rules.values() if not rule.output for path in rule.input]
    names = {rule.name: name for name, rule in rules.items()}
    files = defaultdict(list, publish_archive=["results/archive.zip"])
    for job in expected_jobs(shared["workflow"], shared["INSTANCE"], wanted).values():
        files[names[job.rule]] += job.outputs
    return files


def _unknown(target: str, rules: dict[str, Any], files: Iterable[str]) -> InputError:
    if "/" in target or "." in target:
        nearest = get_close_matches(target, files, n=1, cutoff=0)[0]
        return InputError(f"with this config, no job makes {target}; the nearest file is {nearest}")
    named = ", ".join(name for name, rule in rules.items() if not rule.output)
    nearest = get_close_matches(target, rules, n=1, cutoff=0)[0]
    return InputError(
        f"no target '{target}'; the nearest is '{nearest}' "
        f"(a target is {named}, a rule that -n prints, or a path under results/)"
    )


def target_files(shared: dict[str, Any], targets: Iterable[str]) -> list[str]:
    """Return the files for named targets, rules, files and folders under `results/`.

    `shared` holds the global names of one instance of the Snakefile. The returned paths include
    its prefix.
    """
    instance: Instance = shared["INSTANCE"]
    rules = {name: proxy.rule for name, proxy in shared["rules"]._rules.items()}
    found: list[str] = []
    for target in targets:
        rule, path = rules.get(target), instance.prefix + target
        if rule is not None and not rule.has_wildcards():
            found += rule.output or rule.input
        elif rule is None and any(one.is_producer(path) for one in rules.values()):
            found.append(path)
        else:
            by_rule = _files_by_rule(shared, rules)
            known = [file for files in by_rule.values() for file in files]
            in_folder = [file for file in known if file.startswith(f"{target}/")]
            if not (files := by_rule.get(target) or in_folder):
                raise _unknown(target, rules, known)
            found += [instance.prefix + file for file in files]
    return [str(path) for path in found]
