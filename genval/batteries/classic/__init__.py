"""The classic tests, on the order and the leading digits of the values."""
