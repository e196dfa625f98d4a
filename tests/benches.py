"""Small systems and duties whose studies have closed-form answers."""

import numpy as np
from rigs import system

import tellegen as tg
from tellegen.components import Battery, ColdPlate, Convection, HeatCapacity, Reservoir, TemperatureSource
from tellegen.systems import BatteryPack

GAS_CONSTANT = 8.314


def cooled_battery(*, h=10.0, area=0.1, heat_capacity=5000, soc=0.5, **values):
    """A 40 V battery of 20 mΩ and 50 Ah, with a flat voltage, that starts at its coolant's 25 °C."""
    cell = {"capacity": 50, "ocv": 40, "resistance": 0.02} | values
    rig = system(
        battery=Battery(**cell, initial={"soc": soc}),
        core=HeatCapacity(capacity=heat_capacity, initial={"temperature": "25 degC"}),
        film=Convection(h=h, area=area),
        coolant=TemperatureSource(temperature="25 degC"),
    )
    rig.connect(rig.battery.heat, rig.core.port, rig.film.a)
    rig.connect(rig.film.b, rig.coolant.port)
    return rig


def liquid_pack(pump):
    rig = tg.System()
    plate = ColdPlate(length=0.5, width=0.02, height=0.002, fluid="water")
    cell = Battery(capacity=50, ocv=4, resistance=0.02)
    start = {"soc": 0.5, "temperature": "25 degC"}
    pack = BatteryPack(
        cell, series=4, parallel=1, heat_capacity=1000, plate_conductance=10, cold_plate=plate, initial=start
    )
    rig.add("battery", pack)
    rig.add("pump", pump)
    supply = rig.add("coolant", Reservoir(temperature="25 degC", fluid="water"))
    rig.connect(supply.port, pump.a)
    rig.connect(pump.b, pack.inlet)
    rig.connect(pack.outlet, supply.drain)
    return rig


def steps(values, seconds, unit="A"):
    """Each value for so many seconds."""
    return tg.Profile(seconds * np.arange(len(values) + 1.0), [*values, values[-1]], hold=True, unit=unit)


def wang_ampere_hours(prefactor, c_rate, kelvin):
    """Through a 2.5 Ah cell until it has lost 20 %."""
    return (20 / prefactor * np.exp((31700 - 370.3 * c_rate) / (GAS_CONSTANT * kelvin))) ** (1 / 0.55)


def calendar_days(kelvin, soc):
    """Until 20 % is lost, by Geringer's eq. 7."""
    return (20 / (6972.5 * np.exp(-24204 / (GAS_CONSTANT * kelvin) + 0.024 * (100 * soc - 50)))) ** 2
