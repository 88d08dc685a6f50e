"""The bench: the board link, the scope driver, the capture loop and the virtual instruments."""
