"""Figures, the interactive map and the report."""
