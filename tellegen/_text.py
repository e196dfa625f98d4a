"""Keeping users' names as text wherever a program might read them as something else."""

from __future__ import annotations


def as_cell(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return (
        f"'{text}"
        if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
        else text
    )


def as_label(text: str) -> str:
    """Text that matplotlib will neither typeset as mathematics nor leave out of a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def csv_encoding(text: str) -> str:
    """Excel reads UTF-8 only after a byte-order mark, which ASCII does not need and some programs trip on."""
    return "utf-8" if text.isascii() else "utf-8-sig"
