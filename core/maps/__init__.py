"""Projections, grids and map layers."""
