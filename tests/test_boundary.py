"""Whatever the library can do, a user's code can do: outside `model` and `solver`, only what those make public."""

import ast
import importlib
from pathlib import Path

import pytest

import tellegen as tg

ROOT = Path(__file__).parents[1]
CORE = ("tellegen.model", "tellegen.solver")
OUTSIDE = [ROOT / "benchmarks", ROOT / "docs"] + [
    path.parent
    for path in sorted(ROOT.glob("tellegen/*/__init__.py"))
    if f"tellegen.{path.parent.name}" not in CORE
]


def is_core(module):
    return ".".join(module.split(".")[:2]) in CORE


def is_private(name):
    return name.startswith("_") and name != "_" and not name.endswith("__")


def private_names(tree):
    """The private attributes and methods that a module defines."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            found.add(node.attr)
        for line in node.body if isinstance(node, ast.ClassDef) else ():
            targets = getattr(line, "targets", [getattr(line, "target", None)])
            found |= {getattr(line, "name", ""), *(getattr(target, "id", "") for target in targets)}
    return set(filter(is_private, found))


def parsed(*patterns):
    return [ast.parse(path.read_text("utf-8")) for pattern in patterns for path in ROOT.glob(pattern)]


OF_THE_CORE = set().union(*map(private_names, parsed("tellegen/model/*.py", "tellegen/solver/**/*.py")))
INHERITED = set(filter(is_private, [*dir(tg.System()), *dir(tg.ElectricalPort()), *dir(tg.Lookup("1"))]))


def trespasses(source, derives_from_the_core):
    tree = ast.parse(source)
    own = private_names(tree)
    # A class without bases inherits nothing, so what it reads of itself is its own.
    plain = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef) and not node.bases]
    in_plain_class = {inner for node in plain for inner in ast.walk(node)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if is_core(alias.name))
        elif isinstance(node, ast.ImportFrom) and is_core(node.module):
            public = importlib.import_module(node.module).__all__ if node.module in CORE else ()
            yield from (f"{node.module}.{alias.name}" for alias in node.names if alias.name not in public)
        elif isinstance(node, ast.Attribute) and is_private(node.attr):
            if ast.unparse(node.value) in ("self", "cls", "super()"):
                if derives_from_the_core and node.attr in INHERITED and node not in in_plain_class:
                    yield f"{node.lineno}: {ast.unparse(node)}"
            elif node.attr in INHERITED or node.attr in OF_THE_CORE - own:
                yield f"{node.lineno}: {ast.unparse(node)}"
        elif isinstance(node, ast.FunctionDef) and derives_from_the_core and node.name in INHERITED:
            yield f"{node.lineno}: def {node.name}"
        elif (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and node.value in OF_THE_CORE | INHERITED
        ):
            yield f"{node.lineno}: {node.value!r}"


@pytest.mark.parametrize("folder", OUTSIDE, ids=lambda folder: folder.name)
def test_only_the_public_interface_is_used(folder):
    derives = folder.name in ("components", "systems")
    found = {
        path.relative_to(folder).as_posix(): list(trespasses(path.read_text("utf-8"), derives))
        for path in folder.rglob("*.py")
    }
    assert found and {path: lines for path, lines in found.items() if lines} == {}


@pytest.mark.parametrize(
    "line",
    [
        "from tellegen.solver.flatten.flat import Flat",
        "from tellegen.model import snapshot",
        "import tellegen.model.units",
        "model._compiled.names",
        "self._values['x']",
        "getattr(part, '_parts', ())",
        "def _kind(self): pass",
    ],
)
def test_a_trespass_is_seen(line):
    assert list(trespasses(line, True))
