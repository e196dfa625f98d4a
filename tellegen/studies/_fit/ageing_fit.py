"""What `fit_ageing` hands back."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tellegen.components.battery._ageing_file import Calibration, write_ageing_file
from tellegen.files._checkups import AgeingTest
from tellegen.studies._core.study import FilePath, Plot, Study, records

_CAPTIONS = {
    "storage": "Storage tests",
    "cycle": "Cycle tests",
    "knee": "Tests that end in a knee",
    "profile": "Load profiles, not fitted",
}
_HEADINGS = {
    "condition": "Condition",
    "kind": "Kind",
    "fit_rms_points": "RMS error of the fit, points",
    "held_out_rms_points": "RMS error when left out, points",
}
_MOST_LABELS = 14


class Outcome(NamedTuple):
    """A test's capacities by the whole fit, and by one that has not seen its condition."""

    test: AgeingTest
    kind: str
    fitted: Any
    held_out: Any

    @property
    def counts(self) -> bool:
        return self.kind in ("storage", "cycle")


def rms_points(errors: Sequence[Any]) -> float:
    return float(100 * np.sqrt(np.mean(np.concatenate(errors) ** 2)))


class AgeingFit(Study):
    """A calibrated ageing law, as a `Study` whose `table` has the errors of each condition.

    Errors are RMS, in points of the new capacity. `figures` holds `fit_rms_points` and `held_out_rms_points`,
    which are means over the conditions without a knee or a load profile, the latter None with only one. It also
    holds `conditions`, `parameters`, `assumed` and `ranges`. `assumptions` says what was left out or filled in.

    Parameters
    ----------
    law, outcomes, notes
        From `fit_ageing`, which creates it.
    """

    def __init__(self, law: Calibration, outcomes: Sequence[Outcome], notes: Sequence[str]) -> None:
        groups: dict[tuple[str, str], list[Outcome]] = {}
        for one in outcomes:
            groups.setdefault((one.test.condition, one.kind), []).append(one)
        rows = [
            (
                *key,
                rms_points([one.fitted - one.test.capacity for one in same]),
                np.nan
                if same[0].held_out is None
                else rms_points([one.held_out - one.test.capacity for one in same]),
            )
            for key, same in groups.items()
        ]
        table = pd.DataFrame(rows, columns=list(_HEADINGS))
        counted = table[[same[0].counts for same in groups.values()]]
        means = {name: counted[name].mean() for name in list(_HEADINGS)[2:]}
        errors = {name: None if np.isnan(mean) else float(mean) for name, mean in means.items()}
        held_out = errors["held_out_rms_points"]
        super().__init__(
            title="Ageing law from check-ups",
            answer="There are too few conditions without a knee to measure the law's error."
            if held_out is None
            else f"Leaving out each of {len(counted)} conditions in turn, the law misses its capacity by "
            f"{held_out:.2f} points RMS on average.",
            figures={**errors, "conditions": records(table), **law._asdict()},
            table=table,
            assumptions=list(notes),
            headings=_HEADINGS,
            plots=[
                Plot(caption, partial(_draw, caption, same))
                for kind, caption in _CAPTIONS.items()
                if (same := [one for one in outcomes if one.kind == kind])
            ],
        )
        self._law = law

    def save(self, path: FilePath, source: str | None = None) -> None:
        """Write the file that `CellAgeing(cell=path)` reads.

        Parameters
        ----------
        path : str or path
            The JSON file, which is replaced whole or not at all.
        source : str, optional
            Whose tests these are, for the file's notes.

        Raises
        ------
        InputError
            If it cannot be written.
        """
        errors = {
            name: value and round(value, 2)
            for name, value in self.figures.items()
            if name.endswith("_points")
        }
        notes = {"source": source, **errors, "assumptions": list(self.assumptions)}
        write_ageing_file(path, self._law, notes)


def _draw(caption: str, outcomes: Sequence[Outcome], axes: Any) -> None:
    is_stored = all(one.test.depth == 0 for one in outcomes)
    for one in outcomes:
        test = one.test
        age = np.r_[0, test.days if is_stored else test.cycles]
        # A dollar sign would start a formula.
        label = test.condition.replace("$", r"\$") if len(outcomes) <= _MOST_LABELS else None
        (dots,) = axes.plot(age, 100 * np.r_[1, test.capacity], ".", markersize=4, label=label)
        for values, style in ((one.fitted, "-"), (one.held_out, ":")):
            if values is not None:
                axes.plot(age, 100 * np.r_[1, values], style, color=dots.get_color(), linewidth=1)
    axes.set(xlabel="Days" if is_stored else "Equivalent full cycles", ylabel="Capacity, %")
    axes.set_title(f"{caption}: measured (dots), law (line), left out (dotted)", fontsize="medium")
    if len(outcomes) <= _MOST_LABELS:
        axes.legend(fontsize="xx-small", ncols=2)
