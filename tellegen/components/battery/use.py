"""What a vehicle tells the studies of life: its day of use, and which of its ageing laws stands by."""

from __future__ import annotations

from tellegen.model import Component, Input, Option, Parameter, View


class DailyUse(Component, role="daily_use"):
    """The day that `studies.lifetime` repeats unless told otherwise, and on which a drive's life rests.

    It has no equations. Add one to any system, or give it to a `BatterySystem` as `use`.

    Examples
    --------
    >>> taxi.add("daily_use", DailyUse(trips=4, trip_time="2 h", charge_to=0.8, charge_rate=1))
    """

    trips = Parameter("1", "Trips a day", default=2, at_least=1, integer=True)
    trip_time = Parameter("s", "A cycle repeats to make a trip of about this", default="30 min", above=0)
    charge_to = Parameter(
        "1",
        "State of charge after each night. At 0, that of the start, or no charging if there is fuel",
        default=0,
        at_least=0,
        at_most=1,
    )
    charge_rate = Parameter("1", "Charging current, in C", default=0.3, above=0)


class StandbyAgeing(Component, role="standby_ageing"):
    """Marks an ageing law that the studies leave out as long as it is as the vehicle was built.

    Once a parameter or start value of that law is set, or a component reads it, it counts in place of the
    battery's `CellAgeing`. The shipped vehicles keep the laws of their papers in this way.
    """

    law = Input("1", "The damage of the law")
    as_built = Option("The numbers that the law was built with, as text", default="")


def settings_of(law: View) -> str:
    """The numbers that a law was given. Its end of life is none of them, since it defines a life for any law."""
    given = sorted(law.given - {"end_of_life"})
    return " ".join(f"{name}={law.values[name]:g}" for name in given if isinstance(law.values[name], float))
