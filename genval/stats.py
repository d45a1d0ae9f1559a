"""Each test of a stream, as a function of an array.

    >>> genval.stats.kolmogorov_smirnov(x, "norm(0, 1)").pvalue

Every function is `test(x, dist=None, *, alternative=None, variant=None, **parameters)`, and gives
a `Result`. Its name is that in a report or in `genval list tests`, with underscores. Where SciPy
has the same test, the statistic and the p-value are SciPy's.

Args:
    x: An array, or any other source that `validate` takes.
    dist: The claimed distribution. Default: uniform.
    alternative: "two-sided", or "less" or "greater" for a statistic that is too small or too large.
    variant: Which row, of a test that has several. Default: the least likely, with its p-value
        multiplied by their number.
    parameters: The test's own, and `n`, `alpha`, `bits`, `range` or `precision` as for `validate`.
"""

from collections.abc import Callable
from typing import Any

from genval.analyses.single_test import run_test, stream_tests
from genval.results.result import Result


def __getattr__(name: str) -> Callable[..., Result]:
    if name == "__all__":
        return __dir__()  # type: ignore[return-value]
    if (test := stream_tests().get(name.replace("_", "-"))) is None:
        raise AttributeError(f"genval.stats has no test {name!r}: dir(genval.stats) lists them")

    def function(
        x: Any,
        dist: Any = None,
        *,
        alternative: str | None = None,
        variant: str | None = None,
        **parameters: Any,
    ) -> Result:
        return run_test(test, x, dist, alternative, variant, parameters)

    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"{test.definition.summary}\n\n`help(genval.stats)` describes the arguments."
    return function


def __dir__() -> list[str]:
    return sorted(name.replace("-", "_") for name in stream_tests())
