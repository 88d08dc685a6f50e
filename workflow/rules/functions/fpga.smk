# The functions of hdl.smk and build.smk.

from boolchaos.fpga.results import candidates, folder_of


def lattice_of(wildcards):
    """Return the lattice of a job's design."""
    return DESIGNS[wildcards.design]


def prebuilt_files(design):
    """Return the files of a build from another machine. The stage reports any missing ones."""
    if cfg.fpga.prebuilt is None:
        return []
    with working_folder():
        found = candidates(folder_of(cfg.fpga.prebuilt, design), BOARD)
    return [user_file(path) for paths in found.values() for path in paths]
