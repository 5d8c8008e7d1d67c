"""Gravity and N-body simulations on NumPy arrays.

>>> import galsim_nbody as gn
>>> stars = gn.generate("plummer", 10_000)
>>> a = gn.accelerations(stars.positions, stars.masses, softening=0.01)
>>> simulation = gn.Simulation(stars, softening=0.01)
>>> simulation.run(until=10)
"""
from . import _core
from ._binaries import Binaries, binaries, core_radius, density_centre
from ._core import CollapseError, StoppedByEvent, instruction_set
from ._elements import Elements, from_elements
from ._external import CustomField, CustomForce, ExternalField, Force
from ._files import FORMATS, read, write, write_elements
from ._forces import Forces, Solver, accelerations, potentials, tidal_tensors
from ._models import MODELS, combine, concatenate, generate
from ._orbit_plot import plot_orbits
from ._particles import Particles
from ._simulation import Drift, Event, Simulation, Totals
from ._units import Units

__version__: str = _core.version

__all__ = [
    "FORMATS", "MODELS", "Binaries", "CollapseError", "CustomField", "CustomForce", "Drift",
    "Elements", "Event", "ExternalField", "Force", "Forces", "Particles", "Simulation", "Solver",
    "StoppedByEvent", "Totals", "Units", "accelerations", "binaries", "core_radius",
    "density_centre", "from_elements", "generate", "instruction_set", "plot_orbits", "potentials",
    "read", "tidal_tensors", "write", "write_elements",
    "combine", "concatenate",
]
