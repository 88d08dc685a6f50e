"""What a run hands over: figures, claims, report and archive."""
