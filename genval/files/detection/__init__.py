"""What a text's format and layout are, judged from its first rows."""
