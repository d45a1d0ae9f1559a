"""Tests of draws against the law that they claim, in the law's own units."""
