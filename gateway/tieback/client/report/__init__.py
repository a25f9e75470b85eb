"""report.html: one file that shows a plan to anyone with a browser."""
