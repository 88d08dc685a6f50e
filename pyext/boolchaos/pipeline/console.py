"""Show Snakemake's events as one line per job. Its full log stays in .snakemake/log."""

import logging
import os
import sys
import time
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from boolchaos.pipeline.explain import explain

# A failed stage has reported the cause already, and these messages would only hide it.
_NOISE = (
    "RuleException:\nCalledProcessError",
    "Shutting down",
    "Exiting because a job execution failed",
    "WorkflowError:\nAt least one job did not complete",
)


class Console(LogHandlerBase):
    """Reports which jobs finish or fail. In a dry run, it reports what would run and why."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = True
    has_formatter = True
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self.total = 0
        self.done = 0
        self.interrupted = False
        self.failed: set[str] = set()
        self.started: dict[int, tuple[str, float]] = {}

    def emit(self, record: logging.LogRecord) -> None:
        """Show one event, if a user needs it."""
        fields, message = vars(record), record.getMessage()
        match fields.get("event"):
            case LogEvent.RUN_INFO if "stats" in fields:
                self.total = fields["stats"]["total"]
            case LogEvent.JOB_INFO:
                self._start(fields)
            case LogEvent.JOB_FINISHED:
                self._finish(fields["job_id"], message)
            case LogEvent.JOB_ERROR:
                self._fail(fields)
            case _ if message.startswith("Terminating processes on user request"):
                self.interrupted = True
                _say("Interrupted. Repeat the command to continue.", file=sys.stderr)
            case _ if message.startswith("Nothing to be done"):
                _say("Nothing to be done: every result is up to date.")
            case _ if message.startswith("This was a dry-run"):
                _say(f"Dry run: {len(self.started)} job(s) would run.")
            case _ if record.levelno >= logging.WARNING and not message.startswith(_NOISE):
                _say(message, file=sys.stderr)

    def _start(self, job: dict[str, Any]) -> None:
        if "-m boolchaos.stages" not in (job["shellcmd"] or ""):
            return  # a named target, or a job that only renames a file
        name = " ".join([job["rule_name"], *map(str, job["wildcards"].values())])
        self.started[job["jobid"]] = name, time.monotonic()
        if self.common_settings.dryrun:
            _say(f"{name}: {explain(job['reason'], job['shellcmd'])}")

    def _finish(self, jobid: int, message: str) -> None:
        self.done += 1
        if self.common_settings.dryrun:
            return
        if jobid in self.started:
            name, start = self.started[jobid]
            what = f"{name} ({time.monotonic() - start:.1f} s)"
        else:  # a named target, or a job on a cluster, whose start is not announced
            what = message.rpartition("Rule: ")[2].removesuffix(")")
        _say(f"[{self.done:>{len(str(self.total))}}/{self.total}] {what}", file=sys.stderr)

    def _fail(self, job: dict[str, Any]) -> None:
        logs = ", ".join(job["log"])
        if logs not in self.failed and not self.interrupted:
            self.failed.add(logs)
            cause = f" {job['rule_msg']}" if job.get("rule_msg") else ""
            _say(f"error: {job['rule_name']} failed; see {logs}.{cause}", file=sys.stderr)


def _say(line: str, file: Any = None) -> None:
    try:
        print(line, file=file, flush=True)
    except BrokenPipeError:  # for example with `| head`; the run continues without output
        os.dup2(os.open(os.devnull, os.O_WRONLY), (file or sys.stdout).fileno())
