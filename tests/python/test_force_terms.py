"""The built-in forces take quantities and ids."""
import astropy.constants
import astropy.units as u
import numpy as np
import pytest

import galsim_nbody as gn

SPEED = np.sqrt(astropy.constants.GM_sun / u.au).to("km/s")
SPAN = 10 * u.yr


def radii_after(force):
    """Of two tracers that start on one circular orbit, in AU."""
    bodies = gn.Particles([[0, 0], [1, 0], [-1, 0]] * u.au, [[0, 0], [0, 1], [0, -1]] * SPEED,
                          [1, 0, 0] * u.Msun)
    simulation = gn.Simulation(bodies, forces=force)
    simulation.run(until=SPAN)
    return np.linalg.norm(simulation.particles.positions[1:], axis=1)


@pytest.mark.parametrize("kind, parameters, time", [
    ("migration", {"tau_a": -1 * u.Myr, "tau_e": 1 * u.kyr, "tau_inc": 1 * u.kyr}, -1 * u.Myr),
    ("drag", {"stopping_time": 1 * u.Myr, "kepler_fraction": 75 * u.percent}, 2 * u.Myr)])
def test_times_are_converted_and_only_the_chosen_body_drifts(kind, parameters, time):
    other, chosen = radii_after(gn.Force(kind, body=3, primary=np.int64(1), **parameters))
    assert other == pytest.approx(1, abs=1e-8)
    assert np.log(chosen) == pytest.approx(-float(SPAN / time), rel=0.01)


def test_lengths_and_speeds_are_converted():
    given = [gn.Force("oblateness", J2=1 * u.percent, radius=(0.1 * u.au).to("km"), spin_z=1),
             gn.Force("radiation", beta=1 * u.percent, c=(1000 * u.km / u.s).to("au/yr"))]
    in_own_units = [gn.Force("oblateness", J2=0.01, radius=0.1 * u.au),
                    gn.Force("radiation", beta=0.01, c=1000 * u.km / u.s)]
    assert radii_after(given) == pytest.approx(radii_after(in_own_units), rel=1e-9)
    assert all(abs(radii_after(given) - 1) > 1e-3)


def test_mistakes_are_refused():
    with pytest.raises(ValueError, match="tau_a"):
        gn.Force("migration", tau_a=1 * u.au)
    with pytest.raises(ValueError, match="below 2\\^53"):
        gn.Force("relativity", c=1, body=2**53 + 1)
    with pytest.raises(TypeError, match="body must be a whole number"):
        gn.Force("relativity", c=1, body=1.5)
    with pytest.raises(ValueError, match="the id 4, which no particle has"):
        radii_after(gn.Force("relativity", c=1, body=4))
