# Functions for the report and the archive, which check the records of the jobs behind them.

from boolchaos.pipeline.expected import expected_jobs
from boolchaos.pipeline.user_files import user_file_checksums

RULES_FOLDER = str(Path(str(workflow.current_basedir)).parent)


def report_arguments(inputs):
    """Return the jobs that should have made `inputs`, given the present config."""
    return {"expected": expected_jobs(workflow, INSTANCE, inputs)}


def archive_arguments(inputs):
    """Also return the folder of these rules, so that the archive holds the ones that ran."""
    return {**report_arguments(inputs), "rules": RULES_FOLDER}
