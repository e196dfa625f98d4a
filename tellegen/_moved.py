"""Released import paths whose modules have moved. Importing the old path gives the module at the new one."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "components._battery_file": "components.battery._file",
    "components.ageing": "components.battery.ageing",
    "components.battery_manager": "components.battery.manager",
    "components.converter": "components.electrical.converter",
    "components.coolant_flow": "components.coolant.flow",
    "components.coolant_heat": "components.coolant.heat",
    "components.cycle_counting": "components.battery.cycle_counting",
    "components.driveline": "components.powertrain.driveline",
    "components.driving": "components.powertrain.driving",
    "components.ecms": "components.control.ecms",
    "components.electrochemical": "components.battery.electrochemical",
    "components.engine": "components.powertrain.engine",
    "components.friction": "components.mechanical.friction",
    "components.kalman": "components.battery.kalman",
    "components.motor": "components.powertrain.motor",
    "components.pack": "components.battery.pack",
    "components.power_split": "components.supercapacitor.power_split",
    "components.presets": "components.battery.presets",
    "components.protocols": "components.battery.protocols",
    "components.rotational": "components.mechanical.rotational",
    "components.sensors": "components.control.sensors",
    "components.strategies": "components.control.strategies",
    "components.translational": "components.mechanical.translational",
    "solver.result": "solver.results",
    "solver.storage": "solver.results",
    "studies._parallel": "studies._core.runner",
    "systems._vehicle": "systems.vehicles._management",
    "systems.electric": "systems.vehicles.electric",
    "systems.pack": "systems.packs.pack",
    "systems.parallel": "systems.vehicles.parallel",
    "systems.series": "systems.vehicles.series",
}


def _new_path(name: str) -> str | None:
    package, _, inner = name.partition(".")
    return f"tellegen.{_MOVED[inner]}" if package == "tellegen" and inner in _MOVED else None


class _Finder:
    """Finder and loader in one, as `importlib` defines them."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_path(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_new_path(module.__name__)))


def install() -> None:
    sys.meta_path.append(_Finder())


def moved_module(package: str, name: str) -> ModuleType:
    """For a package's `__getattr__`: its modules were attributes of it, with no import of their own."""
    if _new_path(f"{package}.{name}") is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")
