"""Every released name is where it was, and every released call still binds. Additions are free."""

import inspect
from importlib import import_module

import pytest
from release.surface import (
    RELEASES,
    SETTABLE,
    arguments,
    declared_when_built,
    members,
    members_of,
    parsed,
    resolve,
    same_default,
    stored,
)

import tellegen as tg

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
METHODS = ("method", "class method")


def call_faults(released, present, forwarded=()):
    """Why a call that fitted one signature may not fit the other."""
    old_order, old, old_keywords = parsed(released)
    new_order, new, new_keywords = parsed(present)
    is_open = any(piece.startswith("**") for piece in present)
    for number, name in enumerate(old_order):
        if number >= len(new_order) or name in old_keywords and new_order[number] != name:
            yield f"'{name}' is no longer argument {number + 1}"
    for name in sorted({*old_keywords, *forwarded} - new_keywords):
        if not is_open:
            yield f"takes no keyword '{name}'"
    # An argument that could only be given by position may change its name.
    old |= {now: old[was] for was, now in zip(old_order, new_order, strict=False) if was not in old_keywords}
    for name, default in new.items():
        if default is None and old.get(name, "absent") is not None:
            yield f"'{name}' is now required"
        elif old.get(name) and (default == "..." != old[name] or not same_default(old[name], default)):
            yield f"the default of '{name}' was {old[name]}, and is {default}"

    def rest(pieces):
        # A part's `*unnamed` is there only to explain that it takes no such values.
        return any(piece[0] == "*" and piece[1:].isidentifier() and piece != "*unnamed" for piece in pieces)

    if rest(released) and (not rest(present) or len(new_order) > len(old_order)):
        yield "no longer takes its further values by position"


def declaration_faults(released, present):
    kind, unit, *more = released
    # An input or a look-up takes all that a parameter does.
    if present[0] != kind and not (kind == "Parameter" and present[0] in ("Input", "Lookup")):
        yield f"was a {kind}, and is a {present[0]}"
        return
    if present[1] != unit:
        yield f"was in {unit}, and is in {present[1]}"
    if more and more[0] != "required":
        old, new = more[0], present[2]
        if new == "required" or new == "..." != old or not same_default(old, new):
            yield f"had the default {old}, and is {new}"
    if kind == "Lookup" and present[3][: len(more[1])] != more[1]:
        yield f"was over {more[1]}, and is over {present[3]}"
    if kind == "Option" and present[3] and not (more[1] and set(more[1]) <= set(present[3])):
        yield f"took {more[1] or 'anything'}, and takes {present[3]}"


def is_declaration(entry):
    return entry[0] not in ("attribute", *METHODS)


def part_faults(label, released, present):
    for name, entry in released.items():
        if is_declaration(entry):
            faults = declaration_faults(entry, present[name]) if name in present else ["is gone"]
            yield from (f"{label}.{name} {fault}" for fault in faults)
    for name, entry in present.items():
        if name not in released and entry[0] in SETTABLE and entry[2] == "required":
            yield f"{label}.{name} is new, and required"


def test_every_name_imports_from_its_released_path(release):
    api, gone = stored(release, "api"), []
    for path, names in api["modules"].items():
        module = import_module(path)
        gone += [f"{path}.{name}" for name in names.split() if not hasattr(module, name)]
    assert gone == []


def test_packages_offer_what_they_did(release):
    api = stored(release, "api")
    gone = [
        f"{path}.{name}"
        for path in api["all"]
        for name in api["modules"][path].split()
        if name not in import_module(path).__all__
    ]
    assert gone == []
    assert {*api["dir"], *api["modules"]["tellegen"].split()} <= set(dir(tg))
    assert all(inspect.ismodule(getattr(tg, name)) for name in api["dir"])


def test_two_paths_to_a_name_give_one_object(release):
    """Otherwise `isinstance` and `except` would depend on where a user imported it from."""
    api = stored(release, "api")
    split = [
        f"{package}.{name} is not {home}.{name}"
        for package, homes in api["gathers"].items()
        for home in homes
        for name in set(api["modules"][package].split()) & set(api["modules"][home].split())
        if resolve(f"{package}.{name}") is not resolve(f"{home}.{name}")
    ]
    assert split == []


def test_lists_of_names_keep_their_entries(release):
    api = stored(release, "api")
    gone = {path: set(names) - set(resolve(path)) for path, names in api["constants"].items()}
    gone |= {path: set(names) - set(resolve(path)()) for path, names in api["catalogues"].items()}
    assert {path: names for path, names in gone.items() if names} == {}


def test_classes_keep_their_bases_and_members(release):
    faults = []
    for path, entry in stored(release, "api")["classes"].items():
        kind = resolve(path)
        faults += [
            f"{path} is no {base}" for base in entry.get("bases", ()) if not issubclass(kind, resolve(base))
        ]
        for name, (was, *_) in members_of(release, path).items():
            now = members(kind).get(name, ["attribute" if hasattr(kind, name) else "gone"])[0]
            fits = {
                "attribute": now not in ("gone", *METHODS),
                "method": now in METHODS,
                "class method": now == was,
            }
            if not fits.get(was, True):
                faults.append(f"{path}.{name}: {was} then, {now} now")
    assert faults == []


def test_parts_keep_their_declarations(release):
    faults = []
    for path, entry in stored(release, "api")["classes"].items():
        kind, released = resolve(path), members_of(release, path)
        if "builds" not in entry:
            faults += part_faults(path, released, members(kind))
        for build in entry.get("builds", ()):
            present = members(kind) | declared_when_built(kind, build["values"])
            faults += part_faults(path, released | build.get("declares", {}), present)
    assert faults == []


def test_parts_take_each_released_value_by_name(release):
    """A constructor's `**values` binds anything, so only building the part shows what it takes."""
    faults = []
    for path, entry in stored(release, "api")["classes"].items():
        for build in entry.get("builds", ()):
            declared = members_of(release, path) | build.get("declares", {})
            # None asks for the default. The steps and the pairs that are given name their own values.
            names = [name for name, each in members_of(release, path).items() if each[0] in SETTABLE]
            explicit = parsed(declared["__init__"][1:])[1]
            values = dict.fromkeys(name for name in names if name not in explicit) | build["values"]
            try:
                resolve(path)(**values, initial={})
            except (TypeError, tg.TellegenError) as error:
                faults.append(f"{path}: {error}")
    assert faults == []


def test_released_calls_still_bind(release):
    api, pairs = stored(release, "api"), {}
    for path, pieces in api["functions"].items():
        pairs[path] = pieces, arguments(resolve(path))
    for path, entry in api["classes"].items():
        present = members(resolve(path))
        for name, (kind, *pieces) in members_of(release, path).items():
            # A method that is gone is the concern of the test of members.
            if kind in METHODS and present.get(name, [None])[0] in METHODS:
                now = present[name][1:]
                if name == "__init__" and "builds" in entry:
                    # What a part requires may move from its declarations into its signature.
                    needed = [
                        key for key, each in members_of(release, path).items() if each[2:3] == ["required"]
                    ]
                    now = [f"{piece}=None" if piece in needed else piece for piece in now]
                pairs[f"{path}.{name}"] = pieces, now
    faults = [
        f"{path}: {fault}"
        for path, pair in pairs.items()
        for fault in call_faults(*pair, api["forwards"].get(path, "").split())
    ]
    assert faults == []
