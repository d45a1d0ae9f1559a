"""Exact results: period, spectral test, multiplier search and the resimulation bounds."""
