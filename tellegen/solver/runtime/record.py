"""Structures in memory that Python fills and machine code reads."""

from __future__ import annotations

import ctypes
from typing import Any, ClassVar

import numpy as np

# To the type checker these are what the machine code makes of them: things to index, slice and call.
Floats = Any
Ints = Any
Routine = Any

_ARRAYS = {"Floats": np.float64, "Ints": np.int32}
_SCALARS = {"int": ctypes.c_int64, "float": ctypes.c_double}


class Record:
    """Each annotated field takes 8 bytes: an int, a float, or a pointer to an array, record or routine.

    A record that is declared `inline` lies within the one that holds it, and costs no pointer to reach.
    """

    types: ClassVar[dict[str, type[Record]]] = {}
    fields: ClassVar[dict[str, str]]
    inline: ClassVar[bool]
    layout: ClassVar[type[ctypes.Structure]]
    raw: Any
    address: int

    def __init_subclass__(cls, inline: bool = False) -> None:
        cls.fields, cls.inline = dict(cls.__annotations__), inline
        parts = {name: part.layout for name, part in cls.parts().items()}
        fields = [
            (name, parts.get(name) or _SCALARS.get(kind, ctypes.c_void_p))
            for name, kind in cls.fields.items()
        ]
        cls.layout = type(cls.__name__, (ctypes.Structure,), {"_anonymous_": list(parts), "_fields_": fields})
        Record.types[cls.__name__] = cls

    @classmethod
    def parts(cls) -> dict[str, type[Record]]:
        """The records that lie within this one, by field."""
        kinds = {name: Record.types.get(kind) for name, kind in cls.fields.items()}
        return {name: kind for name, kind in kinds.items() if kind and kind.inline}

    def __init__(self, raw: Any = None, /, **values: Any) -> None:
        raw = self.layout() if raw is None else raw
        address = ctypes.addressof(raw)
        # With `_as_parameter_`, ctypes passes the record as its address.
        self.__dict__.update(raw=raw, address=address, _as_parameter_=address)
        for name, kind in self.fields.items():
            if kind in Record.types and Record.types[kind].inline:
                self.__dict__[name] = Record.types[kind](getattr(raw, name))
        for name, value in values.items():
            setattr(self, name, value)

    def allocate(self, **sizes: int) -> None:
        """Point array fields at zeros, all in one piece of memory."""
        memory = np.zeros(sum(sizes.values()) + len(sizes))
        address, position = memory.ctypes.data, 0
        for name, size in sizes.items():
            piece = memory[position : position + size]
            self.__dict__[name] = piece if self.fields[name] == "Floats" else piece.view(np.int32)[:size]
            setattr(self.raw, name, address + 8 * position)
            position += size + 1

    def __setattr__(self, name: str, value: Any) -> None:
        kind = self.fields.get(name)
        # What a pointer points at is kept in the instance, where it also is what the attribute reads as.
        if kind == "int":
            value = int(value)
        elif kind in _ARRAYS:
            self.__dict__[name] = array = np.ascontiguousarray(value, _ARRAYS[kind])
            value = array.ctypes.data
        elif kind == "Routine" or kind in Record.types:
            self.__dict__[name] = value
            value = value.address
        elif kind is None:
            # ctypes would keep a misspelt name without a word, where the machine code never sees it.
            getattr(self.layout, name)
        elif kind.startswith("list"):
            addresses = np.array([record.address for record in value], np.uint64)
            self.__dict__.update({name: value, f"_{name}": addresses})
            value = addresses.ctypes.data
        setattr(self.raw, name, value)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self.raw, name)
        # numpy's floats divide by zero as the machine does, which the runtime needs when Python runs it.
        return np.float64(value) if type(value) is float else value
