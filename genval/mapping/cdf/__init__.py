"""Draws from any distribution, mapped to uniforms through its CDF."""
