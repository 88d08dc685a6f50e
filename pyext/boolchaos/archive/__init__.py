"""The archive: an RO-Crate that holds a run's results, its provenance and the source that ran."""
