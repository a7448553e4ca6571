"""The shape of the package: its imports, who knows the programs, and the released names."""

import ast
import re
import subprocess
import sys
from dataclasses import fields
from graphlib import TopologicalSorter

import pytest

from dynfo.logic import Program
from dynfo.programs import PROGRAMS
from tests.engine.support import ROOT


def module_of(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


TREES = {module_of(f): ast.parse(f.read_text("utf-8")) for f in sorted(ROOT.glob("dynfo/**/*.py"))}

# What commit 7434fc0 lists in an `__all__` or mentions in its docs, and where its classes were.
RELEASED = {
    "dynfo": """Changes Conflict Database DistanceChange DynfoError FormatError Graph InvalidInput
        LineLabel NotALineGraph NotFound NotInClass RootGraph SqlError Status StorageError TooLarge
        connect draw harness labels_adjacent read_graph root_graph""",
    "dynfo.connecting": "connect",
    "dynfo.database": "Database",
    "dynfo.graph": "Graph Strategy",
    "dynfo.draw": "Picture faces impact mapping notebook_svg path plain root tree witness",
    "dynfo.errors": "NotInClass TooLarge",
    "dynfo.formats": """MAX_NAME_LENGTH GraphData LoadReport Name ReadOptions Update UpdateStream
        check_name load load_all read_graph read_updates write_rows write_updates""",
    "dynfo.harness": "Case Failure Op Outcome difftest replay",
    "dynfo.logic": "Action Derived Event Kind Layout Macro Plan Program Relation Step View fill",
    "dynfo.logic.checker": "check_plan",
    "dynfo.oracle": "Fault Report check",
    "dynfo.precompute.roots": "BEINEKE_NAMES RootGraph beineke_witness root_edges root_graph",
    "dynfo.programs": """PROGRAMS programs_for limits.auto_layout limits.vertex_limit
        universe.PROGRAM""",
}
# The oracle still takes a plain DuckDB connection, which it wraps by this one import.
RELEASED_WRAPPER = ("dynfo.oracle.checking", "dynfo.backends.duck.oracle_source")


def imports(tree):
    """The modules that it names, also inside functions and for type checking."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in TREES else node.module for name in inner)


def package_of(module):
    return module.partition(".")[2].partition(".")[0]


def imported_packages(package):
    return {
        package_of(name)
        for module, tree in TREES.items()
        for name in imports(tree)
        if package_of(module) == package and name in TREES and (module, name) != RELEASED_WRAPPER
    }


def name_tests(tree):
    """The lines that compare with a program's name, match it, or look something up by it."""
    for node in ast.walk(tree):
        match node:
            case ast.Compare(left=left, comparators=others):
                operands = [left, *others]
            case ast.MatchValue(value=value) | ast.Subscript(slice=value):
                operands = [value]
            case ast.Dict(keys=operands):
                pass
            case ast.Call(
                func=ast.Attribute(attr="maintains" | "startswith" | "get"), args=operands
            ):
                pass
            case _:
                continue
        for part in (part for operand in operands if operand for part in ast.walk(operand)):
            if isinstance(part, ast.Constant) and part.value in PROGRAMS:
                yield part.lineno


def test_no_import_runs_in_a_circle():
    graph = {module: TREES.keys() & set(imports(tree)) for module, tree in TREES.items()}
    assert "dynfo.driver.graph" in graph["dynfo.driver.database"]
    TopologicalSorter(graph).prepare()


def test_imports_point_down_the_list_in_the_manual():
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    packages = re.findall(r"^\| `(\w+)/` \|", manual, re.MULTILINE)
    folders = {file.parent.name for file in ROOT.glob("dynfo/*/__init__.py")}
    assert set(packages) == folders - {"precompute"}  # only the released name of roots
    for place, package in enumerate(packages):
        assert not imported_packages(package) & set(packages[:place]), package


def test_the_oracle_shares_only_the_errors():
    assert imported_packages("oracle") == {"oracle", "errors"}


@pytest.mark.parametrize("package", ["driver", "cli", "backends"])
def test_nobody_tests_the_name_of_a_program(package):
    modules = [module for module in TREES if package_of(module) == package]
    assert modules
    assert [(module, line) for module in modules for line in name_tests(TREES[module])] == []


def test_a_tested_name_is_noticed():
    source = """if name == "planar": pass
if "paths" in programs or name in ("acyclic", "other"): pass
store.maintains("distances")
by_name = {"line_graph": 1}
create(maintain=["planar"])"""
    assert sorted(name_tests(ast.parse(source))) == [1, 2, 2, 3, 4]


def test_released_names_still_import():
    """In a new process, as an earlier import would hide a name that no longer loads itself."""
    script = ["import dynfo; dynfo.errors.TooLarge, dynfo.draw.path, dynfo.precompute.roots"]
    for module, names in RELEASED.items():
        for name in names.split():
            script.append(f"from {module} import {name.partition('.')[0]}; {name}")
    command = [sys.executable, "-c", "\n".join(script)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


ENGINES = ("duckdb", "psycopg", "pyspark")
BACK_ENDS = ("dynfo.backends.duck", "dynfo.backends.postgres", "dynfo.backends.spark")


def engine_imports(prefix):
    trees = {module: tree for module, tree in TREES.items() if module.startswith(prefix)}
    assert trees
    found = ((module, name) for module, tree in trees.items() for name in imports(tree))
    return {(module, name) for module, name in found if name.startswith((*ENGINES, *BACK_ENDS))}


def test_the_driver_the_oracle_and_the_programs_know_no_engine():
    assert {module for module, _ in engine_imports("dynfo.driver")} == {"dynfo.driver.connecting"}
    assert engine_imports("dynfo.oracle") == {RELEASED_WRAPPER}
    assert engine_imports("dynfo.programs") == engine_imports("dynfo.logic") == set()
    assert all(module.startswith(BACK_ENDS) for module, _ in engine_imports("dynfo.backends"))


def test_the_driver_holds_no_sql():
    trees = (tree for module, tree in TREES.items() if package_of(module) == "driver")
    texts = [n.value for tree in trees for n in ast.walk(tree) if isinstance(n, ast.Constant)]
    assert [text for text in texts if re.search(r"\b(SELECT|FROM|INSERT)\b", str(text))] == []


def test_a_program_of_a_user_is_data_alone():
    assert len(fields(Program)) == 13 and not hasattr(Program, "precompute")


def test_no_test_module_imports_another():
    files = sorted(ROOT.glob("tests/**/*.py"))
    assert files
    for file in files:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not re.search(r"\btest_", ast.unparse(node)), f"{file}:{node.lineno}"


def conditions_as_products(tree):
    """The lines that multiply a literal text, tuple or list by what reads as a truth value."""
    is_flag = re.compile(
        r"^(not |bool\()|^[\w.]*\b(is_\w+|has_\w+|weighted|directed|grows|shrinks|named)$"
    )
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
            if (is_text or isinstance(node.left, ast.JoinedStr | ast.Tuple | ast.List)) and (
                isinstance(node.right, ast.Compare | ast.BoolOp)
                or is_flag.search(ast.unparse(node.right))
            ):
                yield node.lineno


def test_a_condition_written_as_a_product_is_noticed():
    source = """", w" * shape.weighted
(step,) * (count > 2)
[part] * bool(part)
" " * width"""
    assert list(conditions_as_products(ast.parse(source))) == [1, 2, 3]


@pytest.mark.parametrize("prefix", ["dynfo.programs", "dynfo.logic", "dynfo.backends.spark"])
def test_conditions_are_written_as_conditions(prefix):
    trees = {module: tree for module, tree in TREES.items() if module.startswith(prefix)}
    assert trees
    assert [(m, line) for m, tree in trees.items() for line in conditions_as_products(tree)] == []
