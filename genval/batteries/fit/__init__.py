"""Tests of draws against the distribution that they claim, in the distribution's own units."""
