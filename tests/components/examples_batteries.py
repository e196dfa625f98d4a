"""One example of each battery part, for the test that every part must pass."""

import tellegen as tg
from tellegen import components as parts

STRESS = {"current": 5, "soc": 0.6, "temperature": "30 degC"}

EXAMPLES = {
    "Battery": lambda: parts.Battery(
        capacity=16,
        ocv=tg.Table([0, 1], [3.4, 4.2]),
        resistance=2e-3,
        charge_resistance=3e-3,
        rc=[(1e-3, 2e4)],
        self_discharge=1e-3,
        entropic_coefficient=-1e-4,
        hysteresis=0.01,
        initial={"soc": 0.6},
    ),
    "ElectrochemicalCell": lambda: parts.ElectrochemicalCell(initial={"soc": 0.6}),
    "WangAgeing": lambda: parts.WangAgeing(**STRESS),
    "DailyUse": parts.DailyUse,
    "StandbyAgeing": lambda: parts.StandbyAgeing(law=0),
    "WangHealth": lambda: parts.WangHealth(**STRESS),
    "SeverityAgeing": lambda: parts.SeverityAgeing(**STRESS),
    "CalendarAgeing": lambda: parts.CalendarAgeing(**STRESS),
    "CellAgeing": lambda: parts.CellAgeing(cell="lfp-sony", **STRESS),
    "SeiAgeing": lambda: parts.SeiAgeing(anode_potential=0.1, **STRESS),
    "ResistanceHealth": lambda: parts.ResistanceHealth(
        resistance=3e-3, new_resistance=2e-3, end_resistance=4e-3
    ),
    "Charger": lambda: parts.Charger(charge_current=2, charge_voltage=4.2, cutoff_current=0.1, stop=False),
    "Cycler": lambda: parts.Cycler(
        steps=[{"charge": 2, "duration": 0.3}, {"rest": 0.2}], repeat=2, stop=False
    ),
    "Balancer": lambda: parts.Balancer(resistance=33, lowest_voltage=0.1),
    "PackFrame": lambda: parts.PackFrame(
        capacity=2, cells_capacity=2, cells_soc=0.5, cells_temperature=300, cells_loss=0
    ),
}
SOURCES = {"Charger", "Cycler"}
