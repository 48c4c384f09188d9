"""Calls that work on most stacks, and hang or fail on those that QGIS for Windows ships."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "csc_plugin"


@pytest.fixture(scope="module")
def nodes():
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


def builds_a_compressed_matrix_from_pairs(node):
    name = ast.unparse(node.func) if isinstance(node, ast.Call) and node.args else ""
    is_compressed = name.endswith(("Matrix", "csr_matrix", "csc_matrix", "csr_array", "csc_array"))
    # A pair is either a shape, which stands alone, or the values and their places, which a shape follows.
    is_pair = is_compressed and isinstance(node.args[0], ast.Tuple) and len(node.args[0].elts) == 2
    return is_pair and (len(node.args) > 1 or any(keyword.arg == "shape" for keyword in node.keywords))


def test_matrices_are_built_from_pairs_only_by_the_helpers_that_sum_repeats(nodes):
    assert [(path, node.lineno) for path, node in nodes if builds_a_compressed_matrix_from_pairs(node)] == []


def test_no_string_method_of_pandas_is_used_since_they_may_need_pyarrows_regular_expressions(nodes):
    uses = [
        (path, node.lineno) for path, node in nodes if isinstance(node, ast.Attribute) and node.attr == "str"
    ]
    assert uses == []
