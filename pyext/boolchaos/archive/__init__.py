"""The archive: an RO-Crate of a run, and the checks that it is whole and reproducible."""
