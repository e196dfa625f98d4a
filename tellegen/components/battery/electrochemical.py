"""The single-particle cell with electrolyte, and its ageing (De Pascali, Biral and Onori 2020)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import sympy
from numpy.polynomial import Polynomial

from tellegen.components._math import magnitude
from tellegen.components._structure import fixed_at_creation
from tellegen.components.battery.ageing import GAS_CONSTANT, AgeingLaw, damage_state, root
from tellegen.components.battery.circuit import SECONDS_PER_HOUR, LumpedCells
from tellegen.errors import InputError
from tellegen.model import (
    Energy,
    Eq,
    Input,
    Limit,
    Lookup,
    Option,
    Parameter,
    Variable,
    View,
    constant,
    der,
    no_event,
)

FARADAY = constant("96487 C/mol")
_GRAPHITE_EMPTY, _GRAPHITE_FULL = 0.0168, 0.9664
# Roots and logarithms of the concentrations turn singular at their ends, so a run stops this far before.
_EDGE = 1e-3
_IMBALANCE = 0.01
_SCALE_AREA = "follows from the electrodes. Scale 'area' instead: the default of 0.10204 m^2 holds 2.10 Ah."


def graphite_potential(stoichiometry: Any) -> Any:
    """The open-circuit potential of a graphite electrode against lithium.

    Parameters
    ----------
    stoichiometry : expression
        The lithium that it holds, over the most that it can.

    Returns
    -------
    expression
        The number of volts, without a unit.
    """
    return (
        0.1493
        + 0.8493 * sympy.exp(-61.79 * stoichiometry)
        + 0.3824 * sympy.exp(-665.8 * stoichiometry)
        - sympy.exp(39.42 * stoichiometry - 41.92)
        - 0.03131 * sympy.atan(25.59 * stoichiometry - 4.099)
        - 0.009434 * sympy.atan(32.49 * stoichiometry - 15.74)
    )


def nmc_potential(stoichiometry: Any) -> Any:
    """The open-circuit potential of an NMC electrode against lithium.

    Parameters
    ----------
    stoichiometry : expression
        The lithium that it holds, over the most that it can.

    Returns
    -------
    expression
        The number of volts, without a unit.
    """
    x = stoichiometry
    return 4.563 + x * (2.595 + x * (-16.77 + x * (23.88 - 10.72 * x)))


def _arrhenius(energy: Any, temperature: Any, reference: Any) -> Any:
    return sympy.exp(energy / GAS_CONSTANT * (1 / reference - 1 / temperature))


def _sphere_modes(count: int) -> list[tuple[float, float]]:
    """Poles and weights of the Padé approximant for the lead of a sphere's surface over its mean.

    With z = s R²/D, the lead is R²/D times the mean's rate times 1/3 / (5 + z/(7 + z/(9 + ...))). Cut off
    for two modes, that is (6z + 231)/(z² + 189z + 3465): with the mean itself, the third-order approximant.
    """
    z = Polynomial([0, 1])
    above, below = Polynomial([4 * count + 3]), Polynomial([1])
    for term in range(4 * count + 1, 4, -2):
        above, below = term * above + z * below, above
    poles = sorted(-complex(zero).real for zero in above.roots())
    return [(pole, float(below(-pole) / (3 * above.deriv()(-pole)))) for pole in poles]


def _electrolyte_moments(own: Any, other: Any, averaged: bool) -> tuple[Any, Any]:
    """The settled concentration on one side for a unit current, and that times its mean delay.

    Both come from the Green's function of diffusion across a closed cell of unit thickness, with even
    sources in two electrodes of the thicknesses `own` and `other`. A first-order lag then matches both.
    """
    if averaged:
        settled = 0.5 - 2 * own / 3 + (own**2 - other**2) / 6
        own_terms = -5 * own**2 / 36 + 2 * own**3 / 15 - 13 * own**4 / 360 + (own * other) ** 2 / 36
    else:
        settled = 0.5 - own / 2 + (own**2 - other**2) / 6
        own_terms = -(own**2) / 18 + own**3 / 24 - own**4 / 120
    return settled, 1 / 24 + own_terms - other**2 / 36 + other**4 / 120


def _positive(unit: str, meaning: str, default: float) -> Parameter:
    return Parameter(unit, meaning, default=default, above=0)


def _fraction(meaning: str, default: float) -> Parameter:
    return Parameter("1", meaning, default=default, above=0, below=1)


def _activation(of: str, default: float) -> Parameter:
    return Parameter("J/mol", f"Activation energy of {of}", default=default, at_least=0)


def _reference(of: str, default: float) -> Parameter:
    return Parameter("K", f"Temperature of reference for {of}", default=default)


class ElectrochemicalCell(LumpedCells):
    """One particle for each electrode, and the electrolyte between: seven states, with no events.

    The defaults are a 2 Ah graphite/NMC cell. Its `capacity` follows from the negative electrode, so change
    `area` for a cell of another size.
    """

    capacity = Parameter("Ah", "Capacity of one cell, which follows from the electrodes", default=1, above=0)
    area = _positive("m^2", "Area of the electrodes", 0.10204)

    negative_potential = Lookup(
        "V", "Potential at rest", over={"stoichiometry": "1"}, default=graphite_potential
    )
    negative_thickness = _positive("m", "Thickness of the electrode", 40e-6)
    negative_fraction = _fraction("Volume share of active material", 0.65)
    negative_max_concentration = _positive("mol/m^3", "Lithium that the material can hold", 31100)
    negative_empty = _fraction("Stoichiometry in the empty cell", _GRAPHITE_EMPTY)
    negative_full = _fraction("Stoichiometry in the full cell", _GRAPHITE_FULL)
    negative_radius = _positive("m", "Radius of a particle", 5e-6)
    negative_diffusivity = _positive("m^2/s", "Diffusivity in a particle", 1.001e-14)
    negative_diffusion_energy = _activation("diffusion", 1.123e5)
    negative_kinetics = _positive("A m^2.5/mol^1.5", "Rate constant of the reaction", 2.97e-5)
    negative_kinetics_energy = _activation("the reaction", 3.33e5)
    negative_kinetics_temperature = _reference("the reaction", 296)

    positive_potential = Lookup("V", "Potential at rest", over={"stoichiometry": "1"}, default=nmc_potential)
    positive_thickness = _positive("m", "Thickness of the electrode", 36.5e-6)
    positive_fraction = _fraction("Volume share of active material", 0.6395)
    positive_max_concentration = _positive("mol/m^3", "Lithium that the material can hold", 51800)
    positive_empty = _fraction("Stoichiometry in the empty cell", 0.9518)
    positive_full = _fraction("Stoichiometry in the full cell", 0.3176)
    positive_radius = _positive("m", "Radius of a particle", 5e-6)
    positive_diffusivity = _positive("m^2/s", "Diffusivity in a particle", 1.314e-14)
    positive_diffusion_energy = _activation("diffusion", 1.721e5)
    positive_kinetics = _positive("A m^2.5/mol^1.5", "Rate constant of the reaction", 1e-5)
    positive_kinetics_energy = _activation("the reaction", 8.472e4)
    positive_kinetics_temperature = _reference("the reaction", 283)

    separator_thickness = _positive("m", "Thickness of the separator", 25e-6)
    porosity = _fraction("Volume share of electrolyte, in all three layers", 0.3)
    bruggeman = Parameter("1", "Exponent of the porosity in transport", default=1.5, at_least=1)
    electrolyte_concentration = _positive("mol/m^3", "Mean concentration of salt", 1200)
    electrolyte_diffusivity = _positive("m^2/s", "Diffusivity of the salt", 2.2e-10)
    electrolyte_diffusion_energy = _activation("the salt's diffusion", 37040)
    electrolyte_conductivity = _positive("S/m", "Conductivity of the electrolyte", 1.03)
    electrolyte_conduction_energy = _activation("the electrolyte's conduction", 34700)
    transference = _fraction("Transference number of lithium", 0.4)
    activity = Parameter("1", "Thermodynamic factor, less one", default=2.35, above=-1)
    activity_energy = _activation("the activity", 1164)
    activity_temperature = _reference("the activity", 338)
    contact_resistance = Parameter("ohm", "Contact resistance of one cell", default=4.6e-3, at_least=0)
    contact_energy = _activation("the contacts' conduction", 5670)
    reference_temperature = _reference("diffusion, conduction and contacts", 296)
    electrolyte = Option(
        "Where the electrolyte is read: at the 'collectors', or 'averaged' over each electrode",
        default="collectors",
        choices=("collectors", "averaged"),
    )
    particle_modes = Option(
        "States of diffusion in each particle; more follow short pulses better",
        default=2,
        choices=tuple(range(1, 11)),
    )

    negative_surface = Variable("1", "Stoichiometry at the particle's surface")
    positive_surface = Variable("1", "Stoichiometry at the particle's surface")
    negative_electrolyte = Variable("1", "Concentration of salt over its mean", start=1, above=0)
    positive_electrolyte = Variable("1", "Concentration of salt over its mean", start=1, above=0)
    anode_potential = Variable("V", "Potential of the negative electrode against lithium; it plates below 0")
    open_circuit_voltage = Variable("V", "The voltage that a long rest would bring")

    def __init__(self, *unnamed: Any, **values: Any) -> None:
        if values.get("capacity") is not None:
            raise InputError(f"{View(self).label}.capacity {_SCALE_AREA}")
        modes = values.get("particle_modes")
        count = View(self).member("particle_modes").accept(2 if modes is None else modes)
        for side in ("negative", "positive"):
            for number in range(1, int(count) + 1):
                lead = Variable("1", "Part of the surface's lead over the mean", start=0, nominal=0.01)
                self.declare(f"{side}_mode{number}", lead)
        # A default and not a given value, so that a copy computes it from its own electrodes. The shared
        # declaration is then put back, since cells share their equations only if they share their declarations.
        shared = ElectrochemicalCell.capacity
        self.declare("capacity", replace(shared, default=self._held("negative") / SECONDS_PER_HOUR))
        super().__init__(*unnamed, **values)
        self.declare("capacity", shared)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "particle_modes":
            raise fixed_at_creation(self, name)
        super().__setattr__(name, value)

    def check_setting(self, name: str) -> None:
        if name == "capacity" and View(self).declarations[name] is ElectrochemicalCell.capacity:
            raise InputError(_SCALE_AREA)

    def _of(self, side: str, *names: str) -> list[Any]:
        return [getattr(self, f"{side}_{name}") for name in names]

    def _held(self, side: str) -> Any:
        """The charge that an electrode holds between the empty and the full cell."""
        thickness, fraction, most, empty, full = self._of(
            side, "thickness", "fraction", "max_concentration", "empty", "full"
        )
        window = full - empty if side == "negative" else empty - full
        return FARADAY * self.area * thickness * fraction * most * window

    def _warmed(self, energy: Any, reference: Any = None) -> Any:
        return _arrhenius(energy, self.heat.temperature, reference or self.reference_temperature)

    def _mean(self, side: str) -> Any:
        empty, full = self._of(side, "empty", "full")
        return empty + (full - empty) * self.soc

    def _particle(self, side: str, soc_rate: Any) -> Iterator[Any]:
        empty, full, radius, surface = self._of(side, "empty", "full", "radius", "surface")
        diffusivity, energy = self._of(side, "diffusivity", "diffusion_energy")
        pace = diffusivity * self._warmed(energy) / radius**2
        modes = _sphere_modes(int(self.particle_modes))
        leads = self._of(side, *(f"mode{number + 1}" for number in range(len(modes))))
        for lead, (pole, weight) in zip(leads, modes, strict=True):
            yield Eq(der(lead), weight * (full - empty) * soc_rate - pole * pace * lead)
        yield Eq(surface, self._mean(side) + sum(leads))
        for holds, state in ((surface > _EDGE, "run out of"), (surface < 1 - _EDGE, "no room for")):
            yield Limit(
                holds,
                f"has {state} lithium at the surface of its {side} electrode. Lower the current, "
                "warm the cell, or stop at a voltage limit",
            )

    def _thickness(self) -> Any:
        return self.negative_thickness + self.separator_thickness + self.positive_thickness

    def _salt(self, side: str, other: str, released: Any) -> Iterator[Any]:
        """`released` is the current of the lithium that this side's electrode gives off."""
        thickness, (level,) = self._thickness(), self._of(side, "electrolyte")
        shares = [self._of(name, "thickness")[0] / thickness for name in (side, other)]
        settled, delayed = _electrolyte_moments(shares[0], shares[1], self.electrolyte == "averaged")
        diffusivity = self.electrolyte_diffusivity * self._warmed(self.electrolyte_diffusion_energy)
        pace = diffusivity * self.porosity ** (self.bruggeman - 1) / thickness**2
        salt = FARADAY * self.area * thickness * self.porosity * self.electrolyte_concentration
        source = (1 - self.transference) * released / salt
        yield Eq(der(level), settled / delayed * (settled * source - pace * (level - 1)))
        yield Limit(
            level > _EDGE, f"has run out of salt in its {side} electrode. Lower the current, or warm the cell"
        )

    def _electrode_potential(self, side: str, released: Any) -> Any:
        potential, surface, level, most = self._of(
            side, "potential", "surface", "electrolyte", "max_concentration"
        )
        thickness, fraction, radius = self._of(side, "thickness", "fraction", "radius")
        kinetics, energy, reference = self._of(side, "kinetics", "kinetics_energy", "kinetics_temperature")
        concentrations = most * sympy.sqrt(self.electrolyte_concentration * level * surface * (1 - surface))
        exchange = kinetics * self._warmed(energy, reference) * concentrations
        particles = 3 * fraction / radius * self.area * thickness
        return potential(surface) + 2 * self._thermal_voltage() * sympy.asinh(
            released / (particles * exchange)
        )

    def _thermal_voltage(self) -> Any:
        return GAS_CONSTANT * self.heat.temperature / FARADAY

    def _electrolyte_voltage(self, current: Any) -> Any:
        electrodes = self.negative_thickness + self.positive_thickness
        if self.electrolyte == "averaged":
            path = (electrodes / 3 + self.separator_thickness) / self.porosity**self.bruggeman
        else:
            path = electrodes / self.porosity
        conductivity = self.electrolyte_conductivity * self._warmed(self.electrolyte_conduction_energy)
        factor = 1 + self.activity * self._warmed(self.activity_energy, self.activity_temperature)
        gradient = sympy.log(self.positive_electrolyte / self.negative_electrolyte)
        diffusion = 2 * self._thermal_voltage() * (1 - self.transference) * factor * gradient
        return diffusion - current * path / (conductivity * self.area)

    def equations(self) -> Iterable[Any]:
        current = self.current / self.parallel
        soc_rate = -current / self._charge()
        yield Eq(der(self.soc), soc_rate)
        for side, other, released in (("negative", "positive", current), ("positive", "negative", -current)):
            yield from self._particle(side, soc_rate)
            yield from self._salt(side, other, released)
        yield Limit(
            no_event((self._held("positive") / self._held("negative") - 1) ** 2 < _IMBALANCE**2),
            "has electrodes that hold different charges between empty and full. Change their thicknesses "
            "together, or set positive_empty and positive_full to match",
        )
        yield Eq(self.anode_potential, self._electrode_potential("negative", current))
        contacts = self._aged(self.contact_resistance) / self._warmed(self.contact_energy)
        cathode = self._electrode_potential("positive", -current)
        cell = cathode - self.anode_potential + self._electrolyte_voltage(current) - contacts * current
        yield Eq(self.voltage, self.series * cell)
        at_rest = self.positive_potential(self._mean("positive")) - self.negative_potential(
            self._mean("negative")
        )
        yield Eq(self.open_circuit_voltage, self.series * at_rest)
        yield Eq(self.loss, (self.open_circuit_voltage - self.voltage) * self.current)
        storing = self.open_circuit_voltage * self.parallel * self._charge() * der(self.soc)
        yield Energy(storing=storing, loss=self.loss)


class SeiAgeing(AgeingLaw):
    """Growth of the film on a graphite anode with the root of time, and loss of active material with use.

    The form is that of De Pascali et al. 2020, who print no constants: all defaults are assumed. On a battery
    that has no `anode_potential`, the law takes that of graphite at rest.
    """

    anode_potential = Input("V", "Potential of the negative electrode against lithium")
    sei_rate = Parameter(
        "s^-0.5", "Loss over the root of time, at low anode potential", default=9e-6, at_least=0
    )
    sei_energy = _activation("the film's growth", 39000)
    sei_potential = Parameter("V", "Potential at which the film forms", default=0.4)
    potential_weight = Parameter(
        "1", "How strongly a higher anode potential slows it", default=5e4, at_least=0
    )
    material_rate = Parameter(
        "1", "Loss for each capacity of throughput, weighted by the state of charge", default=5e-5, at_least=0
    )
    material_energy = _activation("the loss of active material", 39000)
    reference_temperature = _reference("both rates", 298.15)
    sei_damage = damage_state("Share of the life that the film alone would have used")
    material_damage = damage_state("Share of the life that is lost with active material")
    damage = Variable("1", "Capacity lost, over that at end of life")

    def _readings(self, battery: Any) -> dict[str, Any]:
        if "anode_potential" in View(battery):
            potential = battery.anode_potential
        else:
            stoichiometry = _GRAPHITE_EMPTY + (_GRAPHITE_FULL - _GRAPHITE_EMPTY) * battery.soc
            potential = graphite_potential(stoichiometry) * constant("1 V")
        return {**super()._readings(battery), "anode_potential": potential}

    def equations(self) -> Iterable[Any]:
        sei_rate, material_rate = (
            rate * _arrhenius(energy, self.temperature, self.reference_temperature) / self.end_of_life
            for rate, energy in ((self.sei_rate, self.sei_energy), (self.material_rate, self.material_energy))
        )
        excess = FARADAY * (self.anode_potential - self.sei_potential) / (GAS_CONSTANT * self.temperature)
        throughput = no_event(magnitude(self.current)) / (self.capacity * SECONDS_PER_HOUR)
        yield Eq(der(self.sei_damage), (sei_rate / (1 + self.potential_weight * sympy.exp(excess))) ** 2)
        yield Eq(der(self.material_damage), material_rate * self.soc * throughput)
        yield Eq(self.damage, root(self.sei_damage, 0.5) + self.material_damage)
        yield Eq(self.capacity_loss, self.end_of_life * self.damage)
