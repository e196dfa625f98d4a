from tellegen import components as parts

_CELL = {"capacitance": 3000, "resistance": 3e-4, "series": 20, "initial": {"soc": 0.8}}
_TWO = {**_CELL, "slope": 100, "delayed_resistance": 0.1, "delayed_capacitance": 200}
_THREE = {**_TWO, "long_resistance": 1, "long_capacitance": 300}
_SPLIT = {"demand": 5e3, "soc": 0.8, "full_energy": 2e5, "max_power": 5e4}
_DROP = {"pressure_drop": 1e4, "rated_flow": 0.3}

EXAMPLES = {
    "Supercapacitor": lambda: parts.Supercapacitor(**_CELL, leakage=1e-3),
    "TwoBranchSupercapacitor": lambda: parts.TwoBranchSupercapacitor(**_TWO),
    "ZubietaSupercapacitor": lambda: parts.ZubietaSupercapacitor(**_THREE),
    "MusolinoSupercapacitor": lambda: parts.MusolinoSupercapacitor(**_THREE, pore_resistance=5e-4),
    "LadderSupercapacitor": lambda: parts.LadderSupercapacitor(**_CELL, pore_resistance=5e-4),
    "DcDcConverter": lambda: parts.DcDcConverter(control="current", command=1),
    "FuelCellStack": lambda: parts.FuelCellStack(cells=60, area="300 cm^2"),
    "FuelCellSystem": lambda: parts.FuelCellSystem(rated_power=100, demand=10),
    "FuelCellAgeing": lambda: parts.FuelCellAgeing(rated_power=85e3, power=40e3),
    "SupercapacitorAgeing": lambda: parts.SupercapacitorAgeing(soc=0.9, temperature="40 degC"),
    "LowPassSplit": lambda: parts.LowPassSplit(**_SPLIT),
    "PeakShaver": lambda: parts.PeakShaver(**_SPLIT, discharge_limit=2e3, charge_limit=2e3),
    "Reservoir": lambda: parts.Reservoir(),
    "FlowSource": lambda: parts.FlowSource(mass_flow=0.1),
    "Pump": lambda: parts.Pump(max_pressure=6e4, max_flow=5e-4),
    "Fan": lambda: parts.Fan(max_pressure=200, max_flow=1),
    "ThermostatValve": lambda: parts.ThermostatValve(opening_temperature="18 degC", **_DROP),
    "CoolantVolume": lambda: parts.CoolantVolume(volume=1e-3, **_DROP),
    "Heater": lambda: parts.Heater(volume=1e-3, electric_power=100, **_DROP),
    "Chiller": lambda: parts.Chiller(volume=1e-3, set_point="15 degC", capacity=100, **_DROP),
    "Radiator": lambda: parts.Radiator(
        volume=1e-3, conductance=300, air_pressure_drop=100, air_rated_flow=0.5, **_DROP
    ),
    "Channel": lambda: parts.Channel(length=1, diameter=0.01),
    "ColdPlate": lambda: parts.ColdPlate(length=0.5, width=0.01, height=0.002, count=10),
}
SOURCES = {"Reservoir", "FlowSource", "Pump", "Fan", "Heater", "Chiller", "FuelCellStack", "FuelCellSystem"}
