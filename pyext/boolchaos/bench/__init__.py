"""The bench: board link, scope driver, capture loop and virtual instruments."""
