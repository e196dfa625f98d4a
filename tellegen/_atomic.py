"""Writing files so that a crash leaves either the old file or the new one, whole."""

from __future__ import annotations

import errno
import itertools
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from tellegen.errors import InputError


class LockedError(InputError):
    """A file could not be replaced, and what was meant for it is in the file `beside`."""

    beside: Path


def check_replaceable(path: str | os.PathLike[str], advice: str = "Choose another place.") -> None:
    """A rename would replace a device, a pipe or a read-only file just as readily as an old result."""
    if os.path.exists(path) and not os.path.isfile(path):
        kind = "a folder" if os.path.isdir(path) else "a pipe or a device"
        raise InputError(f"Cannot write '{path}': it is {kind}. {advice}")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"Cannot write '{path}': it is read-only. {advice}")


@contextmanager
def replacing(path: str | os.PathLike[str], through_links: bool = True) -> Iterator[BinaryIO]:
    """Open a file beside `path` that takes its place, and its permissions, when the block ends without an error.

    Without `through_links` it is a file of our own, such as a cache, of which no second copy is wanted.
    """
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"Give the name of a file to write, not {path!r}.")
    path = os.path.expanduser(path)
    target = Path(os.path.realpath(path) if through_links else path)
    scratch = target.parent / f".{target.name[:100]}.{uuid.uuid4().hex}.part"
    try:
        check_replaceable(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("xb") as stream:
            # There may be no old file, and not every file system keeps permissions.
            with suppress(OSError):
                shutil.copymode(target, scratch)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        try:
            os.replace(scratch, target)
        except OSError as error:
            # Windows will not replace a file that Excel has open, and a shared drive calls it busy.
            is_locked = isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)
            if not (is_locked and through_links and target.exists()):
                raise
            raise _kept_beside(scratch, target, path) from None
    except OSError as error:
        raise InputError(f"Cannot write '{path}': {error.strerror}. Choose another place.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _kept_beside(scratch: Path, target: Path, name: str) -> LockedError:
    names = (target.with_stem(f"{target.stem}-{number}") for number in itertools.count(2))
    beside = next(free for free in names if not os.path.lexists(free))
    os.rename(scratch, beside)
    error = LockedError(
        f"Cannot write '{name}': it is locked, as by Excel while it has the file open. The new one is '{beside}'. "
        "Close the old one, and put the new one in its place."
    )
    error.beside = beside
    return error
