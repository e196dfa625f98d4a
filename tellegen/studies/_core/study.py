"""What a study hands back: an answer, and the evidence for it."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tellegen._atomic import replacing
from tellegen._figures import new_figure, save_figure
from tellegen._text import as_cell
from tellegen.errors import InputError

FilePath = str | os.PathLike[str]


class Plot(NamedTuple):
    """A caption, and a function that draws on one matplotlib Axes."""

    caption: str
    draw: Callable[[Any], object]

    def on(self, axes: Any) -> None:
        self.draw(axes)
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend() is None and axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small")


@dataclass(kw_only=True, repr=False, eq=False)
class Study:
    """The outcome of a study: its `answer` in words, its `figures` for programs, and a pandas `table`."""

    title: str
    answer: str
    figures: dict[str, Any]
    table: Any
    assumptions: Sequence[str] = ()
    plots: Sequence[Plot] = ()
    # How a report heads the table's columns, and which of its rows it marks.
    headings: Mapping[str, str] = field(default_factory=dict)
    highlight: Sequence[int] = ()

    def report(self, path: FilePath) -> None:
        """Write one HTML file that needs no other: the answer, the plots, the table and the assumptions."""
        from tellegen.studies._core.report import page

        text = page(self)
        with replacing(path) as stream:
            stream.write(text.encode("utf-8", "replace"))

    def to_csv(self, path: FilePath) -> None:
        """Write the table."""
        table = self.table.map(lambda value: as_cell(value) if isinstance(value, str) else value)
        text = table.to_csv(index=False, header=[as_cell(str(name)) for name in table], lineterminator="\n")
        with replacing(path) as stream:
            stream.write(text.encode("utf-8", "replace"))

    def plot(self, path: FilePath | None = None) -> Any:
        """The report's plots as one matplotlib figure, saved to `path` if one is given."""
        if not self.plots:
            raise InputError("This study has nothing to plot. Its table holds what it found.")
        columns = min(len(self.plots), 2)
        rows = -(-len(self.plots) // columns)
        figure = new_figure(6 * columns, 3.8 * rows, on_screen=path is None)
        for number, plot in enumerate(self.plots, 1):
            plot.on(figure.add_subplot(rows, columns, number))
        return save_figure(figure, path)

    def _repr_html_(self) -> str:
        from tellegen.studies._core.report import fragment

        return fragment(self)

    def __str__(self) -> str:
        return f"{self.title}\n{self.answer}"

    def __repr__(self) -> str:
        return f"Study({self.title!r}, {len(self.table)} rows)"


def rounded(value: float, digits: int = 3) -> str:
    """A number for people: so many significant digits, and no exponent where it can be read without."""
    short = float(f"{value:.{digits}g}")
    return f"{short:,.0f}" if 1000 <= abs(short) < 1e10 else f"{short + 0.0:g}"


def records(table: Any) -> list[dict[str, Any]]:
    """A table's rows in plain Python values, with None for what is missing."""
    return table.astype(object).where(table.notna(), None).to_dict("records")
