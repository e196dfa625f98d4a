"""What `equations` may yield besides equations: events, limits and the energy account."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

Changes = Mapping[Any, Any] | Iterable[tuple[Any, Any]]


@dataclass(frozen=True)
class Clock:
    """As the condition of a `When`: ticks at even intervals.

    Parameters
    ----------
    period : float or expression of parameters
        In s.
    offset : float or expression of parameters
        The time of the first tick, in s.
    """

    period: Any
    offset: Any = 0


@dataclass(frozen=True)
class When:
    """Assign discrete variables or states at the moment when `condition` becomes true.

    The changes run in order, each seeing those before it. Clauses that fire together all see the
    values from before any of them. A condition that holds at the start fires there.

    Parameters
    ----------
    condition : sympy condition
        Such as `self.soc < 0.2`. Combine conditions with `&`, `~` and the or operator. Or a `Clock`.
    changes : mapping or list of pairs
        The new value of each discrete variable or state.
    name : str, optional
        What the event log calls it.
    """

    condition: Any
    changes: Changes = ()
    name: str | None = None


@dataclass(frozen=True)
class Transition:
    """Change a mode for as long as `condition` holds. Modes settle before any `When` or `Limit` is read.

    Parameters
    ----------
    condition : sympy condition
        Such as `self.soc < 0.2`. Combine conditions with `&`, `~` and the or operator.
    changes : mapping or list of pairs
        The new value of each discrete variable or state.
    name : str, optional
        What the event log calls it.
    """

    condition: Any
    changes: Changes
    name: str | None = None


@dataclass(frozen=True)
class Stop:
    """End the run, as a success with `name` as its stop reason, when `condition` becomes true."""

    condition: Any
    name: str


@dataclass(frozen=True)
class Limit:
    """Fail the run with `message` unless `condition` holds: `Limit(soc >= 0, "is empty")`."""

    condition: Any
    message: str


@dataclass(frozen=True)
class Energy:
    """A component's own account, which the balance holds against the power at its ports.

    Parameters
    ----------
    stored : expression
        Stored energy, in J.
    storing : expression
        The rate of storing, in W, where the stored energy is no function of the state alone.
    loss : expression
        Power that turns to heat, in W.
    supplied : expression
        Power that a source brings from outside the model, in W.
    """

    _: KW_ONLY
    stored: Any = 0
    storing: Any = 0
    loss: Any = 0
    supplied: Any = 0
