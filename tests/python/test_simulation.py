import copy
import gc
import os
import pickle
import re
import sys
import types
import weakref

import numpy as np
import pytest

import galsim_nbody as gn
from galsim_nbody import _watcher
from support import GAL, cloud, output_of, plain_sum, same_bits

STEPPINGS = {"radau": {}, "block": {"step_accuracy": 0.01}, "leapfrog": {"dt": 1e-3},
             "euler": {"dt": 1e-4}}


def binary():
    """On a circle, with a period of 2 pi."""
    return gn.Particles([[0.5, 0], [-0.5, 0]], [[0, 0.5], [0, -0.5]], 0.5)


def cluster(integrator, **options):
    dt = 0.01 if integrator in ("leapfrog", "euler") else None
    stars = gn.generate("plummer", 40 if integrator == "radau" else 300)
    if integrator == "block":
        stars.masses[0] = 0.3  # so that some stars need shorter steps than the rest
    return gn.Simulation(stars, softening=0.02, integrator=integrator, dt=dt, **options)


def spring(positions, time):
    return -positions


def spring_potential(positions, time):
    return (positions**2).sum(axis=1) / 2


def stop_after(steps, monkeypatch):
    """Ctrl-C, between two steps."""
    left = iter(range(steps))

    def reached(watcher, now):
        if next(left, None) is None:
            raise KeyboardInterrupt
    monkeypatch.setattr(_watcher.Watcher, "seconds", 0.0)
    monkeypatch.setattr(_watcher.Watcher, "reached", reached)


@pytest.mark.parametrize("integrator", STEPPINGS)
def test_every_integrator_turns_a_binary_and_back(integrator):
    simulation = gn.Simulation(binary(), integrator=integrator, **STEPPINGS[integrator])
    simulation.run(until=np.pi / 2)
    assert (simulation.time, simulation.integrator) == (np.pi / 2, integrator)
    assert simulation.particles.time == np.pi / 2
    assert simulation.particles.positions[0] == pytest.approx([0, 0.5], abs=1e-3)
    assert simulation.energy == pytest.approx(-1 / 8, rel=1e-3)
    simulation.run(until=0)
    assert simulation.particles.positions[0] == pytest.approx([0.5, 0], abs=1e-3)


def test_totals_and_softenings_by_type():
    positions, masses = cloud(30)
    velocities, kinds = cloud(30, seed=2)[0], np.arange(30) % 2
    stars = gn.Particles(positions, velocities, masses, types=kinds)
    totals = gn.Simulation(stars, softening={0: 0.1, 1: 0.4}, G=2).totals()
    assert totals.kinetic == pytest.approx(masses @ (velocities**2).sum(axis=1) / 2)
    assert totals.potential == pytest.approx(
        masses @ plain_sum(positions, masses, 0.1 + 0.3 * kinds)[1])
    assert totals.momentum == pytest.approx(masses @ velocities)
    assert totals.angular_momentum == pytest.approx(masses @ np.cross(positions, velocities))


@pytest.mark.parametrize("field, potential", [
    (gn.ExternalField("point", mass=3, x=-1), -1),
    (gn.ExternalField("plummer", mass=5, scale=1.5), -2),
    ("hernquist:mass=6,scale=1", -2),
    (gn.ExternalField("nfw", mass=2, scale=1), -np.log(3)),
    (gn.ExternalField("miyamoto-nagai", mass=5, a=1, b=0.5), -2),
    (gn.ExternalField("logarithmic", speed=2, core=1), 2 * np.log(5)),
    (["point:mass=2", gn.CustomField(spring, spring_potential)], 1),
])
def test_external_fields(field, potential):
    assert gn.Simulation(gn.Particles([[2, 0, 0]]), external=field).energy \
        == pytest.approx(potential)


@pytest.mark.parametrize("integrator", STEPPINGS)
def test_a_field_in_python_gets_the_positions_and_the_time(integrator):
    # x'' = -x + t has the solution x = t + cos(t) from x = 1, v = 1.
    body = gn.Particles([[1, 1]], [[1, 1]])
    simulation = gn.Simulation(body, external=lambda x, t: t - x, integrator=integrator,
                               **STEPPINGS[integrator])
    simulation.run(until=0.5)
    assert simulation.particles.positions == pytest.approx(0.5 + np.cos(0.5), abs=1e-3)
    with pytest.raises(ValueError, match="needs the potential"):
        simulation.energy


def test_a_field_in_python_serves_several_threads():
    positions = cloud(6000)[0]
    simulation = gn.Simulation(gn.Particles(positions, masses=0), external=spring, dt=0.01,
                               threads=3)
    simulation.run(until=0.5)
    assert simulation.particles.positions == pytest.approx(positions * np.cos(0.5), rel=1e-4)


@pytest.mark.parametrize("field, error, words", [
    (lambda x, t: x[:, 0], ValueError, r"acceleration must have the shape \(2, 2\)"),
    (lambda x, t: x * np.nan, ValueError, "acceleration is NaN at"),
    (lambda x, t: None, TypeError, "acceleration is missing"),
    (lambda x, t: 1 / 0, ZeroDivisionError, "division"),
])
def test_a_faulty_field_raises(field, error, words):
    with pytest.raises(error, match=words):
        gn.Simulation(binary(), external=field, dt=0.1).run(until=1)


def test_a_field_cannot_reenter_its_simulation_or_keep_it_alive():
    holder = types.SimpleNamespace()
    holder.simulation = gn.Simulation(binary(), dt=0.1,
                                      external=lambda x, t, h=holder: h.simulation.run(until=2))
    with pytest.raises(RuntimeError, match="in use"):
        holder.simulation.run(until=1)
    watched = weakref.ref(holder.simulation)
    del holder
    gc.collect()
    assert watched() is None


@pytest.mark.parametrize("integrator", STEPPINGS)
def test_nothing_is_lost_if_a_step_is_cut_short(integrator):
    calls = []

    def fails_once(positions, time):
        calls.append(time)
        if len(calls) == 12:
            raise KeyboardInterrupt
        return -positions
    whole, cut = cluster(integrator, external=spring), cluster(integrator, external=fails_once)
    whole.run(until=0.3)
    with pytest.raises(KeyboardInterrupt):
        cut.run(until=0.3)
    cut.run()
    assert same_bits(cut.particles, whole.particles)


@pytest.mark.parametrize("interval", [None, 0.4])
@pytest.mark.parametrize("integrator", STEPPINGS)
def test_stopped_and_taken_up_in_any_way_it_ends_with_the_same_bits(integrator, interval,
                                                                    monkeypatch):
    whole, cut = (cluster(integrator, external="plummer:mass=1,scale=2") for _ in range(2))
    whole.run(until=1, interval=interval)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        stop_after(5, patch)
        cut.run(until=1, interval=interval, checkpoint="c.hdf5")
    assert cut.step == 5
    if integrator == "block":
        with pytest.warns(RuntimeWarning, match="different times"):
            cut.energy
    for twin in pickle.loads(pickle.dumps(cut)), copy.copy(cut), cut.resume("c.hdf5"), cut:
        twin.run()
        assert same_bits(twin.particles, whole.particles) and twin.step == whole.step
    output_of(GAL, "resume", "c.hdf5")
    with pytest.warns(UserWarning, match="external field"):
        assert same_bits(gn.read("c_end.hdf5"), whole.particles)


@pytest.mark.parametrize("first, then", [(["--steps", 5], ["--steps", 8]),
                                         (["--until", 0.625], ["--until", 1])])
def test_a_checkpoint_of_gal_goes_on(first, then):
    gn.write("a.hdf5", gn.generate("plummer", 100))
    common = GAL, "run", "a.hdf5", "--dt", 0.125, "-o", "b.hdf5"
    output_of(*common, *first, "--checkpoint", "c.hdf5")
    output_of(*common, *then)
    simulation = gn.Simulation.resume("c.hdf5")
    simulation.run(until=1)
    assert same_bits(simulation.particles, gn.read("b.hdf5"))


def test_a_checkpoint_asks_for_the_field_that_it_cannot_keep():
    simulation = gn.Simulation(binary(), external=["point:mass=1", spring])
    simulation.run(until=1, checkpoint="c.hdf5")
    with pytest.raises(ValueError, match="needs 1 field"):
        gn.Simulation.resume("c.hdf5")
    twin = gn.Simulation.resume("c.hdf5", external=spring)
    for each in simulation, twin:
        each.run(until=2)
    assert same_bits(twin.particles, simulation.particles)


def test_snapshots():
    simulation = gn.Simulation(binary())
    simulation.run(until=1, interval=0.4, snapshots="out")
    simulation.run(until=1.5, interval=0.4, snapshots="out")
    stored = [gn.read(f"out/{name}") for name in sorted(os.listdir("out"))]
    yielded = list(simulation.snapshots(until=0, interval=0.5))
    assert [p.time for p in stored + yielded] == [0, 0.4, 0.8, 1, 3 * 0.4, 1.5, 1.5, 1, 0.5, 0]
    for p in stored + yielded:
        assert p.positions[0] == pytest.approx([np.cos(p.time) / 2, np.sin(p.time) / 2])


def test_a_collision_is_named_and_leaves_the_last_step():
    simulation = gn.Simulation(gn.Particles([[0.5, 0], [-0.5, 0]], masses=0.5))
    with pytest.raises(gn.CollapseError, match="particles 0 and 1"):
        simulation.run(until=2)
    assert simulation.time == pytest.approx(np.pi / 8**0.5)  # the time of a free fall


def test_the_bar_shows_only_where_it_is_watched(capsys, monkeypatch):
    monkeypatch.setattr(_watcher.Watcher, "seconds", 0)
    gn.Simulation(binary()).run(until=1)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    gn.Simulation(binary()).run(until=1, progress=False)
    assert capsys.readouterr().err == ""
    gn.Simulation(binary()).run(until=1)
    assert re.search(r"100%.*time 1\n$", capsys.readouterr().err)


def test_the_bar_in_a_notebook(capsys, monkeypatch):
    from IPython.core.interactiveshell import InteractiveShell
    monkeypatch.setattr(InteractiveShell.instance(), "kernel", object(), raising=False)
    monkeypatch.setattr(_watcher.Watcher, "seconds", 0)
    gn.Simulation(binary()).run(until=1)
    InteractiveShell.clear_instance()
    assert "100%" in capsys.readouterr().err


def test_many_tracers_around_one_mass_get_wh_and_a_few_radau():
    positions = np.random.default_rng(1).normal(size=(30_000, 3))
    masses = np.r_[1.0, np.zeros(len(positions) - 1)]
    bodies = gn.Particles(positions, 0 * positions, masses)
    assert gn.Simulation(bodies).integrator == "wh"
    assert gn.Simulation(bodies[:100]).integrator == "radau"
    with pytest.warns(UserWarning, match="total energy cannot show"):
        gn.Simulation(bodies[:100], method="fmm")
