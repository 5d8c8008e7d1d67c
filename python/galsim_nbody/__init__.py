"""Gravity and N-body simulations on NumPy arrays.

>>> import galsim_nbody as gn
>>> stars = gn.generate("plummer", 10_000)
>>> a = gn.accelerations(stars.positions, stars.masses, softening=0.01)
>>> simulation = gn.Simulation(stars, softening=0.01)
>>> simulation.run(until=10)
"""
from . import _core
from ._binaries import Binaries, binaries, core_radius, density_centre
from ._callbacks import CustomField, CustomForce
from ._core import CollapseError, StoppedByEvent, instruction_set
from ._elements import Elements, from_elements
from ._external import external_accelerations, external_potentials
from ._files import FORMATS, read, write, write_elements
from ._forces import Forces, Solver, accelerations, potentials, tidal_tensors
from ._kinds import ExternalField, Force, milky_way
from ._models import MODELS, combine, concatenate, generate
from ._orbit_plot import plot_orbits
from ._particles import Particles
from ._pictures import render
from ._pynbody import from_pynbody, to_pynbody
from ._simulation import Drift, Event, Simulation, Totals
from ._structure import Centre, Profile, bound, centre, lagrangian_radii, profile, rotation_curve
from ._units import Units
from ._wrappers import Growing, OnPath, Orbiting, Rotating, Shifted, Tilted

__version__: str = _core.version

__all__ = [
    "FORMATS", "MODELS", "Binaries", "Centre", "CollapseError", "CustomField", "CustomForce",
    "Drift", "Elements", "Event", "ExternalField", "Force", "Forces", "Growing", "OnPath",
    "Orbiting", "Particles", "Profile", "Rotating", "Shifted", "Simulation", "Solver",
    "StoppedByEvent", "Tilted", "Totals", "Units", "accelerations", "binaries", "bound", "centre",
    "combine", "concatenate", "core_radius", "density_centre", "external_accelerations",
    "external_potentials", "from_elements", "from_pynbody", "generate", "instruction_set",
    "lagrangian_radii", "milky_way", "plot_orbits", "potentials", "profile", "read", "render",
    "rotation_curve", "tidal_tensors", "to_pynbody", "write", "write_elements",
]
