"""`python -m genval`."""

from genval.cli import main

main()
