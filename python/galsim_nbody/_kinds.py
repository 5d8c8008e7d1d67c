"""The engine's own fields and forces, by their kinds."""
from __future__ import annotations

from typing import Any

from . import _core
from ._arrays import naming_keywords, number, whole, word
from ._units import LENGTH, MASS, NUMBER, TIME, VELOCITY, Units, physical_or_none

_NOT_LENGTHS = {
    "mass": MASS, **dict.fromkeys(("speed", "sigma"), VELOCITY),
    **dict.fromkeys(("stopping_time", "tau_a", "tau_e", "tau_inc"), TIME),
    **dict.fromkeys(("flattening", "slope", "kepler_fraction", "J2", "J4", "spin_x", "spin_y",
                     "spin_z", "beta", "coulomb_log"), NUMBER)}
_IDS = ("body", "first", "last", "primary")


class _BuiltIn:
    _plain = staticmethod(_core.plain_field)
    _dimensions = _NOT_LENGTHS

    def __init__(self, kind: str, **parameters: Any) -> None:
        self.kind, self.parameters = word(kind, "kind"), parameters
        self._description(Units(1.0, 1.0, 1.0))  # so that a mistake shows where it is made

    def _description(self, units: Units | None) -> str:
        values = ",".join(f"{name}={self._plain_value(name, value, units)!r}"
                          for name, value in self.parameters.items())
        with naming_keywords():
            return self._plain(f"{self.kind}:{values}", physical_or_none(units))

    def _plain_value(self, name: str, value: Any, units: Units | None) -> float:
        if name in _IDS:  # a float would round a large id
            return whole(value, name, -2**63, 2**63 - 1)
        return number(value, name, self._dimensions.get(name, LENGTH), units)

    def __repr__(self) -> str:
        values = "".join(f", {name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({self.kind!r}{values})"


class ExternalField(_BuiltIn):
    """One of the engine's fields, as in ``ExternalField("hernquist", mass=1, scale=2)``.

    ==============  =======================
    point           mass
    plummer         mass, scale
    hernquist       mass, scale
    nfw             mass, scale; the mass is 4 pi rho_0 scale^3
    miyamoto-nagai  mass, a, b
    logarithmic     speed, core, flattening
    power-law       mass, slope, cutoff
    bar             mass; a, half its length along x; b and c, as a and b of miyamoto-nagai
    milky-way       speed, radius; see `milky_way`
    ==============  =======================

    Each also takes x, y and z, its centre. Values are in the particles' units, or quantities.
    """


class Force(_BuiltIn):
    """One of the engine's forces, as in ``Force("migration", tau_a=1e5, tau_e=1e3, body=2)``.

    ==========  ==========================================================================
    relativity  c, the speed of light
    drag        stopping_time; kepler_fraction, the gas's speed over the Keplerian one (0)
    migration   any of tau_a, tau_e and tau_inc, the times in which a, e and the
                inclination fall by a factor of e; a negative tau_a moves a body outwards
    oblateness  J2, radius; J4 (0); spin_x, spin_y and spin_z, the axis (z)
    radiation   beta, the radiation's force over gravity; c
    friction    any of coulomb_log, sigma, and radius, a single body's half-mass radius
    ==========  ==========================================================================

    Friction acts in the external fields. The others act around the body with the id `primary`, or
    else the heaviest. All bodies feel a force, or the one with the id `body`, or those with ids
    from `first` to `last`. Values are in the particles' units, or quantities.
    """

    _plain = staticmethod(_core.plain_force)
    _dimensions = _NOT_LENGTHS | {"c": VELOCITY}


def milky_way(*, speed: Any = None, radius: Any = None) -> ExternalField:
    """The Milky Way of Bovy (2015), MWPotential2014: a bulge, a disc and a dark halo.

    Circular orbits have the `speed` 220 km/s at the Sun's `radius` of 8 kpc. Other values scale the
    whole model, and particles without units need both.
    """
    given = {"speed": speed, "radius": radius}
    return ExternalField("milky-way",
                         **{name: value for name, value in given.items() if value is not None})
