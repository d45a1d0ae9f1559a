"""SciPy's distributions, frozen or in the newer style, behind the one interface."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError, describe_exception
from genval.core.spec import Call, as_integer, quoted, suggestion
from genval.distributions.base import Distribution, as_floats, quietly, spell_number
from genval.distributions.circular import Circular
from genval.distributions.scipy_fixes import fixed_functions
from genval.distributions.summed import SummedMass
from genval.distributions.tables import EqualIntegers, TableDistribution

# Their own CDFs loop in Python or integrate: 3 microseconds to 30 milliseconds a value.
SLOW = frozenset({
    "dpareto_lognorm", "genhyperbolic", "geninvgauss", "irwinhall", "ksone", "kstwo", "landau",
    "levy_stable", "ncf", "nct", "ncx2", "norminvgauss", "rice", "skewnorm", "studentized_range",
    "tukeylambda", "vonmises", "vonmises_line",
})  # fmt: skip
WIDE_VARIANCE = 1e7
LARGE_SHAPE = 1e4  # the series behind the beta and gamma functions lengthen with their shapes
FAST_OBJECTS = frozenset({"Normal", "StandardNormal", "Uniform", "Logistic", "Binomial"})
OTHER_NAMES = {
    "normal": "norm",
    "gaussian": "norm",
    "exponential": "expon",
    "binomial": "binom",
    "geometric": "geom",
    "lognormal": "lognorm",
    "chisquare": "chi2",
    "weibull": "weibull_min",
    "gumbel": "gumbel_r",
    "triangular": "triang",
    "student": "t",
    "die": "randint",
}
# SciPy's generic moments are integrals and sums that may never end.
_NO_MOMENTS = {"mean": lambda: math.nan, "variance": lambda: math.nan}


class ScipyDistribution(Distribution):
    """A continuous distribution of SciPy's. `functions` has its cdf, sf, ppf, isf, mean and
    variance.
    """

    def __init__(self, name: str, support: Any, functions: dict[str, Any], costly: bool) -> None:
        self.name, self.functions, self.costly = name, functions, costly
        if np.ndim(support[0]) or np.ndim(support[1]):
            raise GenvalError(
                f"{name} is an array of distributions: give one distribution, or a list of "
                "distributions"
            )
        self.low, self.high = float(support[0]), float(support[1])
        if not self.low <= self.high:
            raise GenvalError(f"{name} has a parameter out of range: see its page in scipy.stats")
        if costly:
            self.accuracy = 1e-12

    def cdf(self, x: Any) -> Floats:
        return self._call("cdf", x)

    def sf(self, x: Any) -> Floats:
        return self._call("sf", x)

    def ppf(self, u: Any) -> Floats:
        return self._call("ppf", u)

    def isf(self, q: Any) -> Floats:
        return self._call("isf", q)

    def logpdf(self, x: Any) -> Floats:
        return self._call("logpdf", x) if self.kind == "continuous" else super().logpdf(x)

    def rounded_cdf(self, x: Floats) -> tuple[Floats, Floats]:
        if "centred_cdf" not in self.functions:
            return super().rounded_cdf(x)
        # Half a step is lost beside a huge location, but not once that is taken off.
        offset = x - self.functions["loc"]
        down, up = self.before(x) - x, np.nextafter(x, np.inf) - x
        below, up_to = self._call("centred_cdf", [offset + down / 2, offset + up / 2])
        return below, up_to

    def moments(self) -> tuple[float, float]:
        return float(quietly(self.functions["mean"])), float(quietly(self.functions["variance"]))

    def _call(self, function: str, x: Any) -> Floats:
        try:
            return as_floats(quietly(self.functions[function], as_floats(x)))
        except Exception as error:
            raise GenvalError(
                f"the {function} of {self.name} raised {describe_exception(error)}: "
                "check its parameters, or give a CDF of your own"
            ) from error


class ScipyLattice(ScipyDistribution):
    """A discrete distribution of SciPy's: its functions are those of X - shift, an integer."""

    kind = "discrete"

    def __init__(
        self, name: str, support: Any, functions: dict[str, Any], shift: float, summed: bool
    ) -> None:
        super().__init__(name, support, functions, costly=False)
        self.shift, self.summed = shift, summed
        self.whole = shift.is_integer()

    def cdf(self, x: Any) -> Floats:
        return self._sums.cdf(self._steps(x)) if self.summed else self._at_steps("cdf", x)

    def sf(self, x: Any) -> Floats:
        return self._sums.sf(self._steps(x)) if self.summed else self._at_steps("sf", x)

    def mass(self, x: Any) -> Floats:
        return np.where(self.allows(x), self._at_steps("pmf", x), 0.0)

    def ppf(self, u: Any) -> Floats:
        # SciPy's own gives NaN for huge means, and sums without end for heavy tails.
        return Distribution.ppf(self, u)

    def isf(self, q: Any) -> Floats:
        return Distribution.isf(self, q)

    def allows(self, x: Any) -> Numbers:
        return super().allows(x) & (self._steps(x) + self.shift == x)

    def nearest_atom(self, x: Any) -> Floats:
        return np.clip(np.rint(as_floats(x) - self.shift) + self.shift, self.low, self.high)

    def _at_steps(self, function: str, x: Any) -> Floats:
        """Once for each integer: with large parameters, a value takes up to 0.1 ms."""
        steps, owner = np.unique(self._steps(x), return_inverse=True)
        return as_floats(self._call(function, steps)[owner]).reshape(np.shape(x))

    def _steps(self, x: Any) -> Floats:
        """The greatest integer k with k + shift <= x, as doubles add."""
        if not self.shift:
            return np.floor(as_floats(x))
        nearest = np.rint(as_floats(x) - self.shift)
        return nearest - (nearest + self.shift > x)

    @cached_property
    def _sums(self) -> SummedMass:
        low, high = np.rint([self.low - self.shift, self.high - self.shift])
        centre = float(quietly(self.functions["mean"])) - self.shift
        centre = np.clip(np.rint(centre) if math.isfinite(centre) else 0, low, high)
        return SummedMass(lambda k: self._call("pmf", k), low, high, float(centre), self.name)


def from_call(call: Call) -> Distribution:
    """The distribution that `--dist` names."""
    family = getattr(stats, call.name, None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        _refuse_joint(family)
        families = (stats.rv_continuous, stats.rv_discrete)
        known = [name for name, item in vars(stats).items() if isinstance(item, families)]
        name = OTHER_NAMES.get(call.name.lower(), call.name)
        raise GenvalError(
            f"there is no distribution {quoted(call.name)}"
            f"{suggestion(name, [*known, 'discrete', 'mixed'])}"
            ': write it as scipy.stats does, such as "norm(0, 1)", or give my_file.py:cdf'
        )
    usage = f"{call.name}({', '.join(_parameter_names(family))})"
    try:
        args = [_parameter(value) for value in call.args]
        frozen = family(*args, **{key: _parameter(value) for key, value in call.kwargs.items()})
    except (TypeError, ValueError, OverflowError):
        raise GenvalError(f"the arguments do not fit {call.name}: write {usage}") from None
    return from_frozen(frozen)


def from_object(dist: Any) -> Distribution | None:
    """The distribution of a SciPy object, or None if it is no distribution of SciPy's on the real
    line.
    """
    if isinstance(dist, stats.rv_continuous | stats.rv_discrete):
        if dist.numargs:
            raise GenvalError(f"{dist.name} needs its parameters: write {dist.name}({dist.shapes})")
        return from_frozen(dist())
    if isinstance(getattr(dist, "dist", None), stats.rv_continuous | stats.rv_discrete):
        return from_frozen(dist)
    _refuse_joint(dist)
    if not all(hasattr(dist, method) for method in ("ccdf", "icdf", "iccdf", "support")):
        return None
    name = " ".join(str(dist).split())[:200]
    functions = {"cdf": dist.cdf, "sf": dist.ccdf, "ppf": dist.icdf, "isf": dist.iccdf}
    functions |= {"mean": dist.mean, "variance": dist.variance, "logpdf": dist.logpdf}
    if any(base.__name__ == "DiscreteDistribution" for base in type(dist).__mro__):
        functions |= {"pmf": dist.pmf}
        summed = type(dist).__name__ not in FAST_OBJECTS
        return ScipyLattice(name, dist.support(), functions, 0.0, summed)
    slow = type(dist).__name__ not in FAST_OBJECTS
    return ScipyDistribution(name, dist.support(), functions | (_NO_MOMENTS if slow else {}), slow)


def from_frozen(frozen: Any) -> Distribution:
    """The distribution of a frozen distribution."""
    family = frozen.dist
    given = dict(zip(_parameter_names(family), frozen.args, strict=False)) | frozen.kwds
    built_in = type(getattr(stats, str(family.name), None)) is type(family)
    dist = _with_functions(frozen, dict(given), built_in)
    if built_in and not dist.family and not any(map(np.ndim, given.values())):
        names, given = [*_parameter_names(family), "scale"], {"loc": 0, "scale": 1} | given
        dist.family, dist.parameters = family.name, {name: float(given[name]) for name in names}
    return dist


def _with_functions(frozen: Any, given: dict[str, Any], built_in: bool) -> Distribution:
    family = frozen.dist
    spelled = [*map(_spell, frozen.args), *(f"{k}={_spell(v)}" for k, v in frozen.kwds.items())]
    title = family.name if built_in else type(family).__name__
    name = f"{title}({', '.join(spelled)})"
    shift = given.pop("loc", 0)
    if hasattr(family, "xk"):
        return TableDistribution(family.xk + shift, family.pk)
    if built_in and family.name == "randint":
        ends = (given["low"], given["high"], shift)
        low, high, loc = (as_integer(end, "each end of randint") for end in ends)
        return EqualIntegers(low + loc, high + loc - 1)
    if np.ndim(shift):
        raise GenvalError(
            f"{name} is an array of distributions: give one distribution, or a list of "
            "distributions"
        )
    if not np.all(np.isfinite(shift + as_floats(given.get("scale", 1)))):
        raise GenvalError(f"{name} has no finite location and scale: correct them")
    fixed = fixed_functions(frozen, given, shift) if built_in else {}
    support = quietly(frozen.support)
    functions = {"mean": frozen.mean, "variance": frozen.var} if built_in else dict(_NO_MOMENTS)
    unshifted = family(**given)
    if isinstance(family, stats.rv_discrete):
        functions |= {key: getattr(unshifted, key) for key in ("cdf", "sf", "pmf")} | fixed
        summed = _inherits(family, stats.rv_discrete)
        dist = ScipyLattice(name, support, functions, float(shift), summed)
        # The series behind these CDFs lengthen with the spread, and so wide a distribution is
        # smooth.
        dist.costly = dist.whole and not summed and WIDE_VARIANCE < dist.moments()[1] < math.inf
        return dist
    functions |= {key: getattr(frozen, key) for key in ("cdf", "sf", "ppf", "isf", "logpdf")}
    if shift and not fixed:
        functions |= {"loc": shift, "centred_cdf": unshifted.cdf}
    slow = not built_in or family.name in SLOW or _inherits(family, stats.rv_continuous)
    large = any(np.max(value) > LARGE_SHAPE for key, value in given.items() if key != "scale")
    functions |= fixed | (_NO_MOMENTS if slow else {})
    if built_in and family.name == "vonmises" and support[0] < support[1]:
        # SciPy's CDF winds on past 1. NumPy and SciPy draw from -pi to pi, wherever the centre is.
        half = math.pi * given.get("scale", 1)
        one_turn = ScipyDistribution(name, (shift - half, shift + half), functions, costly=True)
        return Circular(one_turn, shift, -half)
    continuous = ScipyDistribution(name, support, functions, slow or large)
    if built_in and family.name == "wrapcauchy":
        return Circular(continuous, shift, shift)
    return continuous


def _refuse_joint(dist: Any) -> None:
    if type(dist).__module__.startswith("scipy.stats._multivariate"):
        raise GenvalError(
            "this joint distribution cannot be claimed: transform the vectors to independent "
            "margins, or to one that can, such as multivariate_normal or dirichlet"
        )


def _inherits(family: Any, base: type) -> bool:
    """Whether the family leaves its CDF to SciPy's generic integral or sum."""
    return getattr(type(family), "_cdf", None) is getattr(base, "_cdf", None)


def _parameter_names(family: Any) -> list[str]:
    shapes = [shape.strip() for shape in family.shapes.split(",")] if family.shapes else []
    return [*shapes, "loc", *(["scale"] if isinstance(family, stats.rv_continuous) else [])]


def _parameter(value: Any) -> Any:
    if isinstance(value, list):
        return [_parameter(item) for item in value]
    if not isinstance(value, int | float | Fraction):
        raise TypeError
    return value if isinstance(value, int) and abs(value) <= 2**64 else float(value)


def _spell(value: Any) -> str:
    if np.ndim(value):
        return f"[{', '.join(map(_spell, value[:8]))}{', ...' if len(value) > 8 else ''}]"
    return spell_number(value)
