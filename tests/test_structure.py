"""Rules of the package's layout that import-linter cannot state."""

import ast
from collections import Counter
from pathlib import Path

import grimp

import genval

SOURCES = sorted(Path(genval.__file__).parent.rglob("*.py"))
NODES = [node for path in SOURCES for node in ast.walk(ast.parse(path.read_bytes()))]


def test_no_class_name_is_used_twice():
    names = Counter(node.name.lstrip("_") for node in NODES if isinstance(node, ast.ClassDef))
    assert [name for name, times in names.items() if times > 1] == []


def test_no_two_files_import_each_other():
    graph = grimp.build_graph("genval", cache_dir=None)
    imports = {(a, b) for a in graph.modules for b in graph.find_modules_directly_imported_by(a)}
    mutual = {(a, b) for a, b in imports if (b, a) in imports and a < b}
    assert mutual <= {("genval.reports", "genval.results.run")}
