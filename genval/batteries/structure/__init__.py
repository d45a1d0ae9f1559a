"""Tests that look for an algebraic rule behind the values."""
