"""Which slots a run records, and where each name is then found."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tellegen.model.declarations import Input, Variable
from tellegen.solver.flatten.flat import PARAMETER
from tellegen.solver.integrate.overrides import expand, is_hidden
from tellegen.solver.reduce.reduction import Structure
from tellegen.solver.results import Entry


class Columns:
    """Aliases share one column, and a value that is constant in the run takes none."""

    def __init__(
        self, structure: Structure, numeric: dict[str, int], record: Sequence[str] | None, stepped: bool
    ) -> None:
        flat, find = structure.flat, structure.aliases.find
        if record is None:
            names = [name for name in numeric if not is_hidden(name)]
        else:
            names = [name for pattern in record for name in expand(pattern, numeric, "variable")]
        columns: dict[int, int] = {}
        constants: dict[int, int] = {}
        self.entries: dict[str, Entry] = {}
        for name in names:
            declared = flat.declarations[numeric[name]]
            assert declared is not None
            signed = find(numeric[name])
            root = abs(signed)
            if flat.kinds[root] == PARAMETER and not (stepped and isinstance(flat.declarations[root], Input)):
                source = ~constants.setdefault(root, len(constants))
            else:
                source = columns.setdefault(root, len(columns))
            listed = record is not None or isinstance(declared, Variable | Input) and not declared.on_port
            self.entries[name] = Entry(source, -1 if signed < 0 else 1, declared.unit, listed)
        self.slots = np.array(list(columns), np.int32)
        self.constant_slots = np.array(list(constants), np.intp)
