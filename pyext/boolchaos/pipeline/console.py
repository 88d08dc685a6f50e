"""Show Snakemake's events as one line per job. Its full log stays in .snakemake/log."""

import logging
import os
import sys
import time
from typing import TYPE_CHECKING, Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from boolchaos.core import interrupt

if TYPE_CHECKING:
    from boolchaos.pipeline.plan import PlannedJob
    from boolchaos.pipeline.start import Plan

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
        interrupt.watch()
        self.total = 0
        self.done = 0
        self.failed: set[str] = set()
        self.planned: dict[int, tuple[Plan, PlannedJob]] = {}
        self.started: dict[int, float] = {}
        self.cost = ""

    def emit(self, record: logging.LogRecord) -> None:
        """Show one event, if a user needs it."""
        fields, message = vars(record), record.getMessage()
        match fields.get("event"):
            case _ if "plans" in fields:
                self._plan(fields["plans"], message)
            case LogEvent.RUN_INFO if "stats" in fields:
                self.total = fields["stats"]["total"]
            case LogEvent.JOB_INFO:
                self._start(fields)
            case LogEvent.JOB_FINISHED:
                self._finish(fields["job_id"], message)
            case LogEvent.JOB_ERROR:
                self._fail(fields)
            case _ if message.startswith("Terminating processes on user request"):
                _say("Interrupted. Repeat the command to continue.", file=sys.stderr)
            case _ if message.startswith("Nothing to be done"):
                _say("Nothing to be done: every result is up to date.")
            case _ if message.startswith("This was a dry-run"):
                _say(f"Dry run: {len(self.started)} job(s) would run.")
                if self.cost:
                    _say(self.cost, file=sys.stderr)
            case _ if record.levelno >= logging.WARNING and not message.startswith(_NOISE):
                if not interrupt.was_requested():
                    _say(message, file=sys.stderr)

    def _plan(self, plans: "list[Plan]", cost: str) -> None:
        self.planned = {job.id: (plan, job) for plan in plans for job in plan.jobs}
        if self.common_settings.dryrun:
            self.cost = cost  # It follows the list of jobs, so that it stays on the screen.
        else:
            _say(cost, file=sys.stderr)

    def _job_name(self, jobid: int) -> str:
        plan, job = self.planned[jobid]
        name = job.name.replace(".", " ")
        return f"{plan.instance.folder.name}/{name}" if plan.instance.prefix else name

    def _start(self, event: dict[str, Any]) -> None:
        jobid = event["jobid"]
        if jobid not in self.planned:
            return  # a named target, or a job that only renames a file
        self.started[jobid] = time.monotonic()
        if self.common_settings.dryrun:
            # Snakemake imports every logger plugin each time it starts, so this import is delayed.
            from boolchaos.pipeline.explain import explain

            plan, job = self.planned[jobid]
            reason = event["reason"]
            if plan.instance.prefix:
                reason = reason.replace(f" {plan.instance.prefix}", " ")
            _say(f"{self._job_name(jobid)}: {explain(reason, job, plan.changes[job.name])}")

    def _finish(self, jobid: int, message: str) -> None:
        self.done += 1
        if self.common_settings.dryrun:
            return
        what = message.rpartition("Rule: ")[2].removesuffix(")")
        if jobid in self.planned:
            what = self._job_name(jobid)
        if jobid in self.started:  # The start of a job on a cluster is not announced.
            what += f" ({time.monotonic() - self.started[jobid]:.1f} s)"
        _say(f"[{self.done:>{len(str(self.total))}}/{self.total}] {what}", file=sys.stderr)

    def _fail(self, event: dict[str, Any]) -> None:
        logs = ", ".join(event["log"])
        if logs not in self.failed and not interrupt.was_requested():
            self.failed.add(logs)
            jobid = event["jobid"]
            name = self._job_name(jobid) if jobid in self.planned else event["rule_name"]
            cause = f" {event['rule_msg']}" if event.get("rule_msg") else ""
            _say(f"error: {name} failed; see {logs}.{cause}", file=sys.stderr)


def _say(line: str, file: Any = None) -> None:
    try:
        print(line, file=file, flush=True)
    except BrokenPipeError:  # for example with `| head`; the run continues without output
        os.dup2(os.open(os.devnull, os.O_WRONLY), (file or sys.stdout).fileno())
