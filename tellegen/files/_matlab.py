"""The numeric arrays of a MAT file.

Level 5 files are walked here because scipy's compiled reader trusts the sizes and type codes in a file: it
unpacks without limit, and a damaged file can crash the interpreter.
"""

from __future__ import annotations

import io
import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tellegen._warnings import caught
from tellegen.errors import InputError
from tellegen.files import _limits
from tellegen.files._sheet import Sheet

Arrays = dict[str, NDArray[np.float64]]
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC, _COMPLEX = 1, 2, range(6, 16), 0x800
_ADVICE = "In MATLAB, save plain arrays with save(file, 'time_s', 'speed_kmh', '-v7'), or write a CSV."


class _Walk:
    def __init__(self, order: str) -> None:
        self.order = order
        self.arrays: Arrays = {}
        self.unpacked = self.cells = self.visited = 0

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        position = 0
        while position < len(data):
            self.visited += 1
            _limits.check(self.visited, 1_000_000, "parts")
            kind, size = struct.unpack_from(self.order + "II", data, position)
            if kind >> 16:  # up to four bytes share the tag
                yield kind & 0xFFFF, data[position + 4 : position + 4 + min(kind >> 16, 4)]
                position += 8
                continue
            if position + 8 + size > len(data):
                raise ValueError
            yield kind, data[position + 8 : position + 8 + size]
            position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def variables(self, data: memoryview) -> None:
        for kind, body in self.elements(data):
            if kind == _COMPRESSED:
                stream = zlib.decompressobj()
                unpacked = stream.decompress(body, _limits.UNPACKED_BYTES - self.unpacked + 1)
                self.unpacked += len(unpacked)
                _limits.check(self.unpacked, _limits.UNPACKED_BYTES, "bytes once unpacked")
                if not stream.eof:
                    raise ValueError
                kind, body = next(self.elements(memoryview(unpacked)))
            if kind == _MATRIX:
                self.matrix(body, "", 0)

    def matrix(self, data: memoryview, name: str, depth: int) -> None:
        _limits.check(depth, _limits.NESTING, "levels of nesting")
        if not data:
            return
        parts = self.elements(data)
        (flags,) = struct.unpack_from(self.order + "I", next(parts)[1])
        form = flags & 0xFF
        if flags & _COMPLEX or (form not in _NUMERIC and form not in {_CELL, _STRUCT}):
            return
        shape = np.frombuffer(next(parts)[1][:128], self.order + "u4").tolist()
        own = bytes(next(parts)[1][:200]).decode("latin-1")
        name = name or own
        if form in _NUMERIC:
            kind, body = next(parts)
            values = np.frombuffer(body, self.order + _TYPES[kind]).reshape(shape, order="F")
            self.cells += values.size
            _limits.check(self.cells, _limits.CELLS, "cells")
            if name and values.size > 1:  # the nameless array is MATLAB's store of objects
                self.arrays[name] = values.squeeze().astype(float)
            return
        fields = [""]
        if form == _STRUCT:
            (length,) = struct.unpack_from(self.order + "I", next(parts)[1])
            text = bytes(next(parts)[1][:1_000_000]).decode("latin-1")
            fields = ["." + text[at : at + length].split("\0")[0][:64] for at in range(0, len(text), length)]
        for index, (_, body) in enumerate(parts):
            item, field = divmod(index, len(fields))
            self.matrix(
                body, name + (f"({item + 1})" if math.prod(shape) > 1 else "") + fields[field], depth + 1
            )


def is_matlab(data: bytes, suffix: str) -> bool:
    """Whether these are the bytes of a MAT file. Level 4 has no signature, only zeros in its first tag."""
    return (data.startswith(b"MATLAB") and data[126:128] in {b"IM", b"MI"}) or (
        suffix == ".mat" and 0 in data[:4]
    )


def read_arrays(data: bytes) -> Arrays:
    """The real vectors and matrices, with those inside structs under dotted names."""
    if data.startswith(b"MATLAB 7.3") or data[124:128] in {b"\0\2IM", b"\2\0MI"}:
        raise InputError(f"it is a MAT file of version 7.3, which cannot be read. {_ADVICE}")
    try:
        with caught():
            if data.startswith(b"MATLAB"):
                walk = _Walk("<" if data[126:128] == b"IM" else ">")
                walk.variables(memoryview(data)[128:])
                arrays = walk.arrays
            else:
                from scipy.io import loadmat

                found = loadmat(io.BytesIO(data)).items()
                arrays = {
                    name: value.squeeze().astype(float)
                    for name, value in found
                    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1
                }
    except (InputError, ImportError):
        raise
    except Exception:  # any size, type code or packed stream may be the damaged one
        raise InputError(f"the MAT file is damaged or cut short. {_ADVICE}") from None
    if not arrays:
        raise InputError(f"it holds no plain arrays; timeseries and table objects cannot be read. {_ADVICE}")
    _limits.check(sum(array.size for array in arrays.values()), _limits.CELLS, "cells")
    return arrays


def as_sheets(arrays: Arrays) -> list[Sheet]:
    """Each matrix as a sheet, and as another the vectors of one length in one struct."""
    groups: dict[tuple[str, int], Arrays] = {}
    sheets = []
    for name, array in arrays.items():
        if array.ndim == 1:
            parent, _, field = name.rpartition(".")
            # Simulink logs `time` beside `signals.values`.
            groups.setdefault((parent.removesuffix(".signals"), array.size), {})[field] = array
        elif array.ndim == 2:
            upright = array.T if array.shape[1] > 10 * array.shape[0] else array
            _limits.check(len(upright), _limits.ROWS, "rows")
            sheets.append(Sheet(name, upright.tolist(), range(1, len(upright) + 1), notes=name))
    for (parent, size), vectors in groups.items():
        _limits.check(size, _limits.ROWS, "rows")
        rows = np.column_stack(list(vectors.values())).tolist()
        shared = sum(other == parent for other, _ in groups) > 1 if len(groups) <= _limits.TABLES else False
        first = next(iter(vectors))
        name = f"{parent}.{first}".lstrip(".") if shared or not parent else parent
        sheets.append(Sheet(name, rows, range(1, size + 1), names=list(vectors)))
    _limits.check(len(sheets), _limits.TABLES, "tables")
    return sheets
