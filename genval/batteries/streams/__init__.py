"""Tests of whether several streams are independent of each other."""
