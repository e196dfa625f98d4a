"""Write the stub that tells editors and type checkers each component's keywords: `python docs/make_stubs.py`."""

from __future__ import annotations

import ast
import inspect
import textwrap
from pathlib import Path

from tellegen import components
from tellegen.model import Component
from tellegen.modelfile._library import described_type, part_types

STUB = Path(components.__file__).with_suffix(".pyi")
OPENING = """\
# Written by docs/make_stubs.py from the components' declarations. Change those, and run it again.
# Each class here derives from the real one, and adds only the keywords of its constructor.
# ruff: noqa
# fmt: off

from typing import Any, dataclass_transform

{imports}

__all__ = [
{names}
]

# A subclass may declare keywords of its own, which no stub can know. For a dataclass that has an unknown base
# and no constructor, type checkers make a constructor that takes any keyword.
@dataclass_transform(eq_default=False, kw_only_default=True)
class _Unknown(Any): ...  # type: ignore[misc]

def _opaque(kind: type) -> type[object]: ...

# Jedi would show that constructor in place of the ones below. It follows this decorator, and mypy does not.
@_opaque
class _Extensible(_Unknown):
    initial: Any = ...
"""
KINDS = {name: kind for name, kind in part_types().items() if name in components.__all__}
_SETTABLE = {"Parameter", "Input", "Lookup", "Option", "COEFFICIENTS"}


def takes_more(kind: type[Component], known: set[str]) -> bool:
    """Whether a method declares a parameter whose name the class does not show, such as rc2_resistance."""
    for base in kind.__mro__[: kind.__mro__.index(Component)]:
        for method in filter(inspect.isfunction, vars(base).values()):
            used = set(method.__code__.co_names)
            if "declare" in used and used & _SETTABLE:
                for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method)))):
                    if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "declare":
                        name = str(node.args[0].value) if isinstance(node.args[0], ast.Constant) else ""
                        if name not in known and not name.startswith("_"):
                            return True
    return False


def keywords(name: str) -> list[str]:
    """The arguments of a constructor, as source. Every value is `Any`: its unit is checked when it is given."""
    found = described_type(name)
    arguments = [one for one in found.signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
    texts = [f"{one.name}: Any{'' if one.default is one.empty else ' = ...'}" for one in arguments]
    texts.insert(sum(one.kind is not one.KEYWORD_ONLY for one in arguments), "*")
    # What the class's docstring names may be one of a family, so that does not count as known.
    known = {entry.name for entry in found.entries if entry.kind != "argument"}
    return [*texts, "**values: Any"] if takes_more(KINDS[name], known) else texts


def class_text(name: str) -> str:
    kind = KINDS[name]
    parents = [base.__name__ for base in kind.__mro__[1:] if KINDS.get(base.__name__) is base]
    escaped = described_type(name).docstring(members=False).replace("\\", "\\\\").replace('"""', '\\"""')
    arguments = "".join(f"    {text},\n" for text in ["self", *keywords(name)])
    body = textwrap.indent(f'"""{escaped}\n"""\n\ndef __init__(\n{arguments}) -> None: ...\n', "    ")
    return f"class {name}(_{name}, {', '.join(parents) or '_Extensible'}):\n{body}"


def stub() -> str:
    imports = sorted(
        f"from {getattr(components, name).__module__} import {name} as {'_' * (name in KINDS)}{name}"
        for name in components.__all__
    )
    names = ", ".join(f'"{name}"' for name in sorted(components.__all__))
    opening = OPENING.format(
        imports="\n".join(imports), names=textwrap.indent(textwrap.fill(f"{names},", 106), "    ")
    )
    ordered = sorted(
        KINDS, key=lambda name: (sum(issubclass(KINDS[name], one) for one in KINDS.values()), name)
    )
    return "\n".join([opening, *map(class_text, ordered)])


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8", newline="\n")
