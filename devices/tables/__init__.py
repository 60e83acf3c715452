"""Delimited tables, however they were saved."""
