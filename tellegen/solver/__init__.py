"""From a system to its results: flatten, reduce, emit a kernel, integrate.

The names in `__all__` are all that the rest of Tellegen uses.
"""

from typing import TYPE_CHECKING

from tellegen._lazy import lazy_names

__all__ = [
    "Event", "METHODS", "Model", "ReducedModel", "Result", "Run", "Settings", "StateSpace", "Summary", "Term",
    "cancel_on", "check_cancelled", "load", "name_list", "walk",
]  # fmt: skip

if TYPE_CHECKING:
    from tellegen.solver.analysis import StateSpace
    from tellegen.solver.cancellation import cancel_on, check_cancelled
    from tellegen.solver.expressions import Term, walk
    from tellegen.solver.integrate.settings import METHODS, Settings, name_list
    from tellegen.solver.model import Model
    from tellegen.solver.reduced import ReducedModel
    from tellegen.solver.results import Event, Result, Summary, load
    from tellegen.solver.stepping import Run
else:
    __getattr__, __dir__ = lazy_names(globals())
