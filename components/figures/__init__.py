"""Plotly figures, built as plain dicts."""
