"""Weights and trees of weights, given as Python objects, as text or in a file."""

import json
import os
from typing import Any

import numpy as np

from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.core.user_code import is_reference, load_object
from genval.files.readers.labels import read_rows, read_text
from genval.theory.resimulation.partition import MAX_WEIGHTS, listed
from genval.theory.resimulation.tree import Tree, as_tree


def read_weights(weights: Any) -> Any:
    """The weights in a sequence, in text such as `3,7`, or in a file with one row or column."""
    weights = _loaded(weights)
    if isinstance(weights, os.PathLike) or (isinstance(weights, str) and _is_path(weights)):
        path = os.fspath(weights)
        weights = _read_json(path) if path.lower().endswith(".json") else read_rows(path, set())
    if isinstance(weights, dict):
        raise GenvalError("the weights must be a list: pass their names with --values")
    if isinstance(weights, np.ndarray) and weights.size:
        if max(weights.shape, default=1) < weights.size:
            raise GenvalError(
                f"the weights form a table of {' x '.join(map(str, weights.shape))}: "
                "give them as one row or one column"
            )
        return weights.ravel()
    found = listed(weights, "weights", MAX_WEIGHTS)
    if isinstance(found[0], list | tuple):
        raise GenvalError("the weights are nested lists: pass a tree with --tree")
    return found


def read_tree(tree: Any) -> Tree:
    """From nested lists, their JSON text, or a file of it."""
    tree = _loaded(tree)
    if isinstance(tree, str) and tree.lstrip().startswith("[") and not os.path.exists(tree):
        tree = _parsed(tree, "--tree")
    elif isinstance(tree, str | os.PathLike):
        tree = _read_json(os.fspath(tree))
    return as_tree(tree)


def _loaded(thing: Any) -> Any:
    """The object that `my_file.py:NAME` names; anything else as it is."""
    named = isinstance(thing, str) and is_reference(thing) and not os.path.exists(thing)
    return load_object(thing) if named else thing


def _is_path(text: str) -> bool:
    """Whether it names a file, or was meant to: it has one item, and that is no number."""
    return os.path.isfile(text) or ("," not in text and bool(text.strip("0123456789.eE+-/^[] ")))


def _read_json(path: str) -> Any:
    return _parsed(read_text(path), path)


def _parsed(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        near = quoted(text[error.pos : error.pos + 12]) if text[error.pos :] else "the end"
        raise GenvalError(
            f"{name}, line {error.lineno}: the JSON breaks at {near}: "
            "write nested lists of weights, as in [[1, 3], [2, 5]]"
        ) from None
    except (RecursionError, ValueError):
        raise GenvalError(
            f"{name} is nested too deeply, or has too long a number, to read as JSON: "
            "pass the lists from Python"
        ) from None
