"""Presents a survey: as a table in the terminal, as CSV files, and as one page with pictures."""
