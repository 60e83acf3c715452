"""Simulated instruments: what real ones would write for given readings."""
