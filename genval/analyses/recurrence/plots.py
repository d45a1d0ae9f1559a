"""The figure of a lattice's merit."""

from genval.generators.catalogue import CATALOGUE
from genval.results.plots import Layer, Mark, Plot, Role, coordinates
from genval.theory.lcg.recurrence import Recurrence
from genval.theory.lcg.spectral import DEFAULT_DIMS, spectral_test

NEIGHBOURS = ("randu", "minstd_rand", "drand48", "mmix")


def merit_plot(merits: dict[str, list[float]], first: int = 2) -> Plot:
    """Merit by dimension, from `first`, beside well-known LCGs."""
    dims = min(DEFAULT_DIMS, first - 1 + max(map(len, merits.values())))
    layers = []
    for row in (CATALOGUE[name] for name in NEIGHBOURS if name not in merits):
        modulus = Recurrence(row.a, row.c, row.m, 1).lattice_modulus
        known = [dimension.merit for dimension in spectral_test(row.a, modulus, dims)]
        layers.append(_merit_layer(row.name, known, 2, "other"))
    layers += [_merit_layer(label, own, first, "data") for label, own in merits.items()]
    return Plot(
        "merit",
        "Merit by dimension",
        "Higher is better: 1 is the most even lattice known for its size, and near 0 the points "
        "crowd onto a few planes. It compares shapes only: a larger modulus is far finer.",
        "dimension",
        "merit",
        layers,
    )


def _merit_layer(label: str, merits: list[float], first: int, role: Role) -> Layer:
    dimensions = coordinates(range(first, first + len(merits)))
    mark: Mark = "line" if len(merits) > 1 else "points"
    return Layer(mark, dimensions, coordinates(merits), label=label, role=role)
