"""Print what genval decides about the examples. With `scramble`, every sentence is nonsense."""

import ast
import codecs
import json
import re
import sys
from importlib.machinery import SourceFileLoader

import numpy as np

# Words that prose has, and that labels, names and patterns do not.
PROSE = re.compile(r"(?i)(^|[ .,:])(the|is|are|of|to|in|and|an?|too|not?|at|for|values?)[ .,:]")
KEPT = re.compile(r"(\{[^{}]*\}|%\w)")


class Scrambler(ast.NodeTransformer):
    def visit_Expr(self, node):
        return node if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Constant(self, node):
        text = node.value
        if not isinstance(text, str) or " " not in text or "\\" in text or not PROSE.search(text):
            return node
        parts = [p if KEPT.fullmatch(p) else codecs.encode(p, "rot13") for p in KEPT.split(text)]
        return ast.copy_location(ast.Constant("".join(parts)), node)


def scramble():
    usual = SourceFileLoader.get_code

    def get_code(loader, name):
        if name.partition(".")[0] != "genval":
            return usual(loader, name)
        tree = Scrambler().visit(ast.parse(loader.get_data(loader.path)))
        return compile(tree, loader.path, "exec")

    SourceFileLoader.get_code = get_code


def decisions(run):
    return {
        "verdict": run.verdict,
        "rows": [[r.test, r.status, r.p_value, r.adjusted_p_value, r.needed] for r in run.results],
        "findings": [[f.kind, f.parameters, f.tests, f.headline] for f in run.diagnoses],
        "runs": [decisions(part) for part in run.runs],
    }


def runs():
    import genval
    from tests.diagnosis.examples import EXAMPLES

    yield from (example() for example in EXAMPLES.values())
    uniforms, few = np.random.default_rng(1).random(150), {"n": 500, "only": "uniformity,period"}
    yield genval.validate(uniforms)
    yield genval.validate(uniforms, battery="textbook", alpha=0.5)
    yield genval.validate(uniforms, n=200, only="uniformity")
    yield genval.validate("randu", battery="nist", length=1000, sequences=10)
    yield genval.analyze_lcg(65539, 0, 2**31)
    yield genval.analyze("mrg([1, 1], 251)")
    yield genval.compare("lcg(a=5, c=1, m=32)", "pcg64", "nope", **few)
    yield genval.sweep("exponential(rate)", "expon()", "rate=1,2", **few)


if __name__ == "__main__":
    if sys.argv[1:] == ["scramble"]:
        scramble()
    print(json.dumps([[run.summary, decisions(run)] for run in runs()]))
