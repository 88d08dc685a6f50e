"""What a run hands to its readers: figures, claims and the report."""
