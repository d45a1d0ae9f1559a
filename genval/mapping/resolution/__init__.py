"""How finely the values were drawn and recorded."""
