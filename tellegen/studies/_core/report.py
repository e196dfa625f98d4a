"""A study as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

import base64
import io
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas

from tellegen import __version__
from tellegen._figures import new_figure
from tellegen._warnings import Relay, caught
from tellegen.studies._core.study import Plot, Study, rounded

_MOST_ROWS = 1000
_STYLE = """
body { margin: 0 auto; max-width: 72rem; padding: 1rem; background: #fff; color: #1c2430; }
.tellegen { font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
.tellegen h1 { font-size: 1.5rem; }
.tellegen h2 { font-size: 1.15rem; margin-top: 2rem; }
.tellegen .answer { font-size: 1.15rem; padding: 1rem; }
.tellegen .answer { background: #1f77b418; border-left: 4px solid #1f77b4; }
.tellegen .plots { display: grid; gap: 1.5rem; }
@media (min-width: 55rem) { .tellegen .plots { grid-template-columns: 1fr 1fr; } }
.tellegen figure { margin: 0; }
.tellegen figure:only-child { grid-column: 1 / -1; max-width: 48rem; }
.tellegen img { width: 100%; }
.tellegen figcaption, .tellegen footer { font-size: 0.9rem; opacity: 0.8; }
.tellegen .rows { overflow: auto; max-height: 100rem; }
.tellegen table { border-collapse: collapse; font-size: 0.85rem; font-variant-numeric: tabular-nums; }
.tellegen th, .tellegen td { padding: 0.25rem 0.5rem; border-bottom: 1px solid #8884; text-align: right; }
.tellegen th { position: sticky; top: 0; vertical-align: bottom; background: #f1f3f6; color: #1c2430; }
.tellegen .text { text-align: left; min-width: 11.5rem; }
.tellegen .chosen { background: #1f77b418; font-weight: 600; }
@media print { .tellegen .rows { max-height: none; overflow: visible; } }
"""


def page(study: Study) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        f'<meta name="generator" content="Tellegen {__version__}">\n'
        f"<title>{escape(study.title)}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n{_body(study)}\n</body>\n</html>\n"
    )


def fragment(study: Study) -> str:
    """For a notebook, whose own page must keep its style."""
    style = "\n".join(line for line in _STYLE.splitlines() if not line.startswith("body"))
    return f"<style>{style}</style>\n{_body(study)}"


def _body(study: Study) -> str:
    parts = [f"<h1>{escape(study.title)}</h1>", f'<p class="answer">{escape(study.answer)}</p>']
    if study.plots:
        parts += ['<div class="plots">', *map(_figure, study.plots), "</div>"]
    parts += ["<h2>Results</h2>", _table(study)]
    if study.assumptions:
        items = (f"<li>{escape(line)}</li>" for line in study.assumptions)
        parts += ["<h2>Assumptions</h2>", "<ul>", *items, "</ul>"]
    return "\n".join(['<div class="tellegen">', *parts, f"<footer>Tellegen {__version__}</footer>", "</div>"])


def _figure(plot: Plot) -> str:
    figure, stream = new_figure(6, 3.8, on_screen=False), io.BytesIO()
    plot.on(figure.add_subplot())
    with caught((UserWarning,)) as warned:
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    Relay().warn((category, text) for category, text in warned if not text.startswith("Glyph "))
    # As an image, a plot's identifiers cannot clash with another's.
    source, caption = base64.b64encode(stream.getvalue()).decode(), escape(plot.caption)
    return (
        f'<figure><img alt="{caption}" src="data:image/svg+xml;base64,{source}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def _text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or pandas.isna(value) is True:
        return ""
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return rounded(float(value), 4) if isinstance(value, Real) else escape(str(value))


def _table(study: Study) -> str:
    table = study.table.head(_MOST_ROWS)
    table = table.loc[:, [any(map(_text, column)) or table.empty for _, column in table.items()]]
    kinds = [
        ' class="text"' if any(isinstance(value, str) for value in column) else ""
        for _, column in table.items()
    ]
    head = "".join(
        f"<th{kind}>{escape(study.headings.get(name, str(name)))}</th>"
        for name, kind in zip(table, kinds, strict=True)
    )
    lines = ['<div class="rows"><table>', f"<thead><tr>{head}</tr></thead>", "<tbody>"]
    for number, row in enumerate(table.itertuples(index=False)):
        cells = "".join(f"<td{kind}>{_text(value)}</td>" for value, kind in zip(row, kinds, strict=True))
        lines.append(f'<tr class="chosen">{cells}</tr>' if number in study.highlight else f"<tr>{cells}</tr>")
    lines.append("</tbody></table></div>")
    if len(study.table) > _MOST_ROWS:
        lines.append(f"<p>The first {_MOST_ROWS:,} of {len(study.table):,} rows. The CSV table has all.</p>")
    return "\n".join(lines)
