"""Tests of the bits, high and low, and of fine-grained dependence."""
