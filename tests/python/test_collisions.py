"""Collisions, stops and the integrator wh, as Python shows them."""
import pickle

import numpy as np
import pytest

import galsim_nbody as gn


def head_on(radius=1e-4):
    """Two planets on one circular orbit in opposite senses, which meet at the time pi / 2."""
    return gn.from_elements(star=1, masses=[2e-12, 1e-12], a=1, inc=[0, np.pi], M=[0, np.pi],
                            names=["Sun", "b", "c"], radius=radius)


@pytest.mark.parametrize("integrator", ["auto", "wh"])
def test_a_collision_gives_the_pair_as_data(integrator):
    simulation = gn.Simulation(head_on(), integrator=integrator)
    with pytest.raises(gn.StoppedByEvent, match="collisions= merge") as caught:
        simulation.run(3)
    stop = pickle.loads(pickle.dumps(caught.value))
    assert (stop.kind, stop.ids, stop.names) == ("collision", (2, 3), ("b", "c"))
    assert stop.time == simulation.time == pytest.approx(np.pi / 2 - 1e-4, abs=1e-8)
    simulation.remove(stop.ids[1])
    simulation.run(3)
    assert [event.kind for event in simulation.events] == ["collision", "remove"]


def test_mergers_survive_a_pickle():
    simulation = gn.Simulation(head_on(), collisions="merge")
    simulation.run(1.6)
    (event,) = pickle.loads(pickle.dumps(simulation)).events
    assert (event.kind, event.name, event.other_id, event.other_name) == ("merge", "c", 2, "b")
    assert simulation.particles.masses[1] == pytest.approx(3e-12, abs=0)


def test_bodies_that_are_added_with_radii_collide_too():
    simulation = gn.Simulation(gn.Particles([[0, 0, 0]], masses=[1]))
    simulation.add(gn.Particles([[1, 0, 0]], masses=[1], radius=0.5))
    with pytest.raises(gn.StoppedByEvent):
        simulation.run(3)


def test_point_masses_that_collide_are_named():
    pair = gn.Particles([[0, 0, 0], [1, 0, 0]], masses=[1, 1], ids=[8, 9])
    with pytest.raises(gn.CollapseError) as caught:
        gn.Simulation(pair).run(1)
    assert caught.value.ids == (8, 9)


def test_an_encounter_stops_at_its_distance():
    simulation = gn.Simulation(head_on(None), stop_at_encounter=0.2)
    with pytest.raises(gn.StoppedByEvent):
        simulation.run(3)
    assert simulation.time == pytest.approx(np.arccos(0.1))


@pytest.mark.parametrize("integrator", ["radau", "wh"])
def test_stop_when_is_asked_after_every_step(integrator):
    planet = gn.from_elements(star=1, masses=1e-6, a=1)
    simulation = gn.Simulation(planet, integrator=integrator, forces="migration:tau_a=1000")
    simulation.run(1e6, stop_when=lambda p: p.elements().a[0] < 0.9)
    assert simulation.time == pytest.approx(-1000 * np.log(0.9), abs=1)


def test_wh_takes_a_force_of_ones_own():
    planet = gn.from_elements(star=1, masses=0, a=1)
    drag = gn.CustomForce(lambda p, time: -1e-4 * p.velocities)
    simulation = gn.Simulation(planet, integrator="wh", forces=drag)
    simulation.run(20 * np.pi)
    assert simulation.particles.elements().a[0] == pytest.approx(np.exp(-4e-3 * np.pi), rel=1e-6)
