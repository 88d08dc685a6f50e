# `boolchaos sweep` runs this file, which uses the workflow as a module once per run.

import sys

from boolchaos.pipeline.instance import plain_errors
from boolchaos.pipeline.module import SNAKEFILE
from boolchaos.pipeline.targets import target_files

FILES = []

for name, settings in config["runs"].items():
    # Every job on a cluster parses this file again, and needs only the run that it belongs to.
    if not workflow.is_main_process and not any(name in argument for argument in sys.argv):
        continue

    module:
        name: name
        snakefile:
            SNAKEFILE
        config:
            settings["config"]
        prefix:
            settings["prefix"]

    use rule * from name as name*

    if workflow.is_main_process:
        with plain_errors():
            FILES += target_files(vars(globals()[name]), config["targets"])


rule sweep:
    default_target: True
    input:
        FILES,
