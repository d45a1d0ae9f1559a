"""Two rules that are right for every U that a run will meet, and wrong at an end of [0, 1).

genval test --transform generators/broken_end_points.py:wait --dist expon  # exit 1
genval test --transform generators/broken_end_points.py:digit --dist "randint(0, 10)"  # exit 1
"""

import math


def wait(u):
    """ln(0) raises."""
    return -math.log(u)


def digit(u):
    """Ten tenths add up to just under 1, so the greatest U runs off the end."""
    total = 0.0
    for value in range(10):
        total += 0.1
        if u < total:
            return value
