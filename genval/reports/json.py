"""A run as a JSON document, which `genval.load` reads back."""

import json

from genval.results.run import Run


def render(run: Run) -> str:
    """Strict JSON in ASCII, on one line."""
    return json.dumps(run.to_dict(), allow_nan=False) + "\n"
