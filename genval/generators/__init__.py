"""Where numbers come from: LCGs, library generators, Python objects and files."""
