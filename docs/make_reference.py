"""Write reference.md from the declarations of the library's components: `python docs/make_reference.py`."""

from __future__ import annotations

import sys
from pathlib import Path

from tellegen.modelfile._library import described_type, part_types

PAGE = Path(__file__).with_name("reference.md")
OPENING = """\
# Component reference

<!-- Written by docs/make_reference.py from the components' declarations. Change those, and run it again. -->

Components come from `tellegen.components`, and `BatteryPack` from `tellegen.systems`. `help(Battery)` and
`tellegen list Battery` print one entry. A bare number is in the unit shown. A role says what a component is to a study.

| Kind | Takes |
|---|---|
| port | a connection to ports of its domain |
| parameter | a number, or an expression of other parameters |
| look-up | a number, or a table over some of the arguments listed |
| input | a number, a profile, an expression or a wire |
| option | a value that shapes the equations |
| argument | a keyword that adds a feature when it is given |
| variable, discrete | a start value in `initial`; the default is the one shown |
"""


def row(texts: list[str]) -> str:
    escaped = (text.replace("|", r"\|") for text in texts)
    return f"| {' | '.join(escaped)} |"


def folder_of(name: str) -> str:
    """The package of a component's domain, such as tellegen.components.battery."""
    module = part_types()[name].__module__.split(".")
    return ".".join(module[:3] if module[1] == "components" else module[:2])


def page() -> str:
    domains: dict[str, list[str]] = {}
    for name in sorted(part_types(), key=folder_of):
        domains.setdefault(folder_of(name), []).append(name)
    index, entries = [OPENING, "| Domain | Components |", "|---|---|"], []
    for folder, names in domains.items():
        title = folder.rpartition(".")[2].replace("_", " ").capitalize()
        index.append(row([title, ", ".join(f"[{name}](#{name.lower()})" for name in names)]))
        # A heading that is just "Battery" would take the link of the component.
        entries += ["", f"## {title} domain", "", (sys.modules[folder].__doc__ or "").partition("\n")[0]]
        for name in names:
            found = described_type(name)
            entries += ["", f"### {name}", "", found.text, ""]
            entries += [f"Role: `{'`, `'.join(found.roles)}`.", ""] if found.roles else []
            entries += ["| Name | Kind | Unit or domain | Default | Meaning |", "|---|---|---|---|---|"]
            entries += [row([f"`{entry.name}`", *entry.cells()[1:]]) for entry in found.entries]
    return "\n".join(index + entries) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
