"""Help where people look for it: `help`, `inspect.signature` and docstrings."""

import copy
import dataclasses
import importlib
import inspect
import pickle
import pkgutil
import pydoc
import re

import pytest

import tellegen as tg
from tellegen import components, systems
from tellegen.model import describe, describing


class Heater(components.TwoPin, components.Lossy):
    """A wire that warms.

    Parameters
    ----------
    strands, coils : int
        How many
        there are.

    Examples
    --------
    >>> Heater(2, length=1)
    """

    length = tg.Parameter("m", "Length of the wire", above=0)
    gauge = tg.Parameter("mm", "Diameter", default=0.5, at_most=4)
    glow = tg.Variable("W", "Light given off", start=0)

    def __init__(self, strands, *, coils=3, **values):
        super().__init__(**values)


@dataclasses.dataclass(eq=False)
class Tagged(tg.Component):
    tag: str = "a"
    size = tg.Parameter("m", "Size", default=1)


def test_help_lists_parameters_then_ports_then_variables():
    text = pydoc.plain(pydoc.render_doc(components.Capacitor))
    pieces = [
        "capacitance : parameter in F, required",
        "(above 0)",
        "p : electrical port",
        "voltage : variable in V",
    ]
    places = [text.index(piece, text.index("Parameters")) for piece in pieces]
    assert places == sorted(places)
    assert "Role: battery." in components.Battery.__doc__


def test_a_users_class_has_its_declarations_and_its_own_arguments_in_one_list():
    text = inspect.getdoc(Heater)
    assert text.startswith("A wire that warms.\n\nParameters\n") and text.count("Parameters") == 1
    assert "gauge : parameter in mm, default 0.5\n    Diameter (at most 4)\n" in text
    assert "coils : option, default 3\n    How many there are\n" in text
    assert "glow : variable in W, starts at 0\n" in text
    assert text.endswith("Examples\n--------\n>>> Heater(2, length=1)")


def test_a_signature_has_units_defaults_and_meanings():
    signature = inspect.signature(Heater)
    gauge = signature.parameters["gauge"]
    assert (gauge.default, gauge.annotation) == (0.5, "[mm] Diameter (at most 4)")
    assert signature.bind(2, length=1, temperature=300, initial={}).arguments["strands"] == 2
    with pytest.raises(TypeError, match="length"):
        signature.bind(2)
    with pytest.raises(TypeError, match="capacitanse"):
        inspect.signature(components.Capacitor).bind(capacitance=1, capacitanse=1)


def test_a_constructor_that_hands_nothing_on_shows_its_own_arguments_alone():
    assert list(inspect.signature(Tagged).parameters) == ["tag"]
    assert list(inspect.signature(systems.BatteryPack).parameters)[0] == "cell"
    assert "values" not in inspect.signature(systems.BatteryPack).parameters


def test_what_the_librarys_constructors_declare_is_listed():
    assert "command" in inspect.signature(components.DcDcConverter).parameters


def test_help_runs_no_constructor_of_a_user_and_none_is_made_unasked(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(describing, "describe", lambda kind: pytest.fail("described unasked"))

        class Logger(components.Signal):
            def __init__(self, *, path="log", **values):
                pytest.fail("constructed for help")

    assert "path : option, default log" in Logger.__doc__


def test_a_class_with_nothing_to_list_keeps_its_docstring():
    class Rig(tg.System):
        """Mine."""

        def __init__(self, size):
            """Of a size."""

    class Empty(tg.System):
        pass

    assert Empty.__doc__ is None and tg.System.__doc__ == vars(tg.System)["__doc__"]
    assert Rig.__doc__ == "Mine.\n\nParameters\n----------\nsize : option, required"


def test_only_a_class_of_component_is_described():
    with pytest.raises(tg.InputError, match="takes a class of component"):
        describe(components.Ground())


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_components_still_copy_and_pickle(copied):
    assert copied(Tagged("b")).tag == "b"
    assert tg.View(copied(Heater(2, length=3))).values["length"] == 3


def test_a_class_sent_by_value_keeps_its_help():
    cloudpickle = pytest.importorskip("cloudpickle")

    class Local(tg.Component):
        """Mine."""

        size = tg.Parameter("m", "Size", default=1)

    again = pickle.loads(cloudpickle.dumps(Local(size=2)))
    assert (
        type(again).__doc__ == "Mine.\n\nParameters\n----------\nsize : parameter in m, default 1\n    Size"
    )


PACKAGES = ["tellegen", *(f"tellegen.{one.name}" for one in pkgutil.iter_modules(tg.__path__) if one.ispkg)]


def gaps_of_function(function, text):
    """What a docstring leaves out: arguments, and any word on the result."""
    signature = inspect.signature(function)
    # Components take `*unnamed` only to refuse it in plain words.
    names = [
        name for name in signature.parameters if name not in ("self", "cls", "unnamed") and name[0] != "_"
    ]
    gaps = [name for name in names if not re.search(rf"\b{name}\b", text)]
    returns = signature.return_annotation not in (None, "None", "NoReturn", signature.empty)
    return gaps + ["the result"] * (returns and not re.search(r"\b(return|yield)s?\b", text, re.IGNORECASE))


def gaps_of(thing):
    """Each function or method of ours that `thing` offers, with what its docstring leaves out."""
    if not inspect.isclass(thing):
        text = inspect.getdoc(thing)
        yield thing.__qualname__, gaps_of_function(thing, text) if text else ["a docstring"]
        return
    if not vars(thing).get("__doc__"):
        yield thing.__name__, ["a docstring"]
    if issubclass(thing, tg.Component) and (entries := describe(thing).entries):
        yield thing.__name__, [entry.name for entry in entries if not entry.description]
    elif is_ours(thing.__init__) or dataclasses.is_dataclass(thing):
        texts = [base.__doc__ or "" for base in thing.__mro__ if is_ours(base)] + [
            thing.__init__.__doc__ or ""
        ]
        yield thing.__name__, gaps_of_function(thing.__init__, "\n".join(texts))
    for name, member in inspect.getmembers(thing):
        if name.startswith("_"):
            continue
        if isinstance(member, property) and is_ours(member.fget) and not inspect.getdoc(member):
            yield member.fget.__qualname__, ["a docstring"]
        elif inspect.isroutine(member) and is_ours(member):
            yield from gaps_of(member)


def is_ours(thing):
    return callable(thing) and str(getattr(thing, "__module__", "")).startswith("tellegen")


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_callable_documents_its_arguments_and_its_result(package):
    module = importlib.import_module(package)
    public = list(filter(is_ours, (getattr(module, name) for name in module.__all__)))
    assert public
    assert (
        sorted({f"{name}: {', '.join(gaps)}" for one in public for name, gaps in gaps_of(one) if gaps}) == []
    )


def test_a_gap_in_a_docstring_is_seen():
    def scaled(value, factor, *more) -> float:
        """A `value`, times the factors."""

    assert list(gaps_of(scaled))[0][1] == ["factor", "more", "the result"]
