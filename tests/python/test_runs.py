"""Python's runs have gal's checks, warnings, locks and files, and its forces and events."""
import os
import pickle
import subprocess
import time

import numpy as np
import pytest

import galsim_nbody as gn
from support import GAL, output_of, run_python, same_bits

RUN = GAL, "run", "a.hdf5", "--interval", 0.5, "--snapshots", "s", "--log", "l.csv", "-o", "b.hdf5"


def planets():
    return gn.Particles([[0, 0], [1, 0], [5, 0]], [[0, 0], [0, 1], [2, 0]], [1, 1e-3, 1e-3],
                        extra={"name": ["star", "planet", "comet"]})


def files():
    return {name: open(name, "rb").read()
            for name in ["b.hdf5", "l.csv", *(f"s/{name}" for name in os.listdir("s"))]}


def test_a_cold_collapse_with_a_long_step_gets_the_warnings_of_gal():
    with pytest.warns(UserWarning) as caught:
        gn.Simulation(gn.generate("uniform", 300), softening=1e-3, dt=0.2).run(until=2)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "step is too long for particle" in messages and "a smaller dt=" in messages
    assert {warning.filename for warning in caught} == {__file__}


def test_a_cold_collapse_keeps_the_energy_error_that_is_asked_for():
    def energy(p):
        squares = ((p.positions[:, None] - p.positions) ** 2).sum(axis=2) + 0.02**2
        pairs = np.triu(np.outer(p.masses, p.masses) / np.sqrt(squares), 1)
        return p.masses @ (p.velocities**2).sum(axis=1) / 2 - pairs.sum()

    start = gn.generate("uniform", 300)
    simulation = gn.Simulation(start, softening=0.02, energy_error=1e-6, method="fmm")
    assert simulation.accuracy == pytest.approx(3e-6)
    simulation.run(until=0.7)
    assert energy(simulation.particles) == pytest.approx(energy(start), rel=1e-6)


def test_a_change_to_a_simulation_is_an_error():
    simulation = gn.Simulation(planets())
    with pytest.raises(ValueError, match="read-only"):
        simulation.particles.masses[1] = 5
    with pytest.raises(AttributeError, match="cannot be set"):
        simulation.particles.masses = 5
    with pytest.raises(AttributeError):
        simulation.dt = 0.1
    for own in simulation.particles.copy(), pickle.loads(pickle.dumps(simulation.particles)):
        own.masses[1], own.time = 5, 1
    assert simulation.particles.masses[1] == 1e-3


def test_the_files_of_a_living_run_are_refused():
    gn.write("a.hdf5", planets())
    command = GAL, "run", "a.hdf5", "-o", "b.hdf5", "--until", "1e7", "--snapshots", "s", \
        "--checkpoint", "c.hdf5"
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            while not os.path.exists("s/snapshot_000000.hdf5"):
                assert process.poll() is None
                time.sleep(0.01)
            simulation = gn.Simulation(planets())
            for names in {"snapshots": "s"}, {"checkpoint": "c.hdf5"}:
                with pytest.raises(ValueError, match="another run"):
                    simulation.run(until=1, overwrite=True, **names)
            with pytest.raises(ValueError, match="another run"):
                simulation.save("c.hdf5")
        finally:
            process.kill()


def test_another_runs_snapshots_are_replaced_only_on_request():
    gn.Simulation(planets()).run(until=2, interval=1, snapshots="s")
    with pytest.raises(ValueError, match="would replace 2 snapshots.*overwrite=True"):
        gn.Simulation(planets()).run(until=1, snapshots="s")
    gn.Simulation(planets()).run(until=1, snapshots="s", overwrite=True)
    assert len(os.listdir("s")) == 2


@pytest.mark.parametrize("steps", [[], ["--dt", 0.125]])
@pytest.mark.parametrize("pause", ["never", None, 1.0])
def test_each_takes_up_the_others_run_whole(steps, pause):
    gn.write("a.hdf5", planets())
    output_of(*RUN, "--until", 2, *steps)
    whole = files()
    stopping = "--overwrite", "--checkpoint", "c.hdf5", "--wall-time", "0.000001"
    subprocess.run([str(word) for word in (*RUN, "--until", 2, *steps, *stopping)])
    os.remove("b.hdf5")
    simulation = gn.Simulation.resume("c.hdf5")
    if pause != "never":
        simulation.run(until=pause)
    if pause is not None:
        simulation.save("c.hdf5")
        assert not os.path.exists("b.hdf5")
        output_of(GAL, "resume", "c.hdf5")
    assert files() == whole


def test_a_thousand_small_simulations_hold_no_threads():
    assert run_python("""
        import os
        before = len(os.listdir("/proc/self/task"))
        bodies = gn.generate("plummer", 3)
        simulations = [gn.Simulation(bodies, softening=0.1, threads=2, **options)
                       for options in [{}, {"dt": 0.01}] * 500]
        for simulation in simulations:
            simulation.run(until=0.1)
        print(len(os.listdir("/proc/self/task")) - before)
    """) == "0\n"


def test_a_force_in_python_sees_velocities_masses_ids_and_the_time():
    def drag(particles, now):
        assert particles.time == now and particles.masses.tolist() == [0, 0]
        return -particles.ids[:, None] * particles.velocities
    bodies = gn.Particles([[0, 0], [0, 1]], [[1, 0], [1, 0]], 0, ids=[2, 3])
    simulation = gn.Simulation(bodies, forces=[gn.CustomForce(drag)])
    simulation.run(until=1, checkpoint="c.hdf5")
    assert simulation.particles.velocities[:, 0] == pytest.approx(np.exp([-2, -3]), rel=1e-13)
    with pytest.raises(ValueError, match="needs 1 force"):
        gn.Simulation.resume("c.hdf5")
    twin = gn.Simulation.resume("c.hdf5", forces=drag)
    for each in simulation, twin:
        each.run(until=2)
    assert same_bits(twin.particles, simulation.particles)
    with pytest.raises(ValueError, match="block cannot take.*integrator="):
        gn.Simulation(bodies, forces=drag, integrator="block")


def test_relativity_and_escape_are_those_of_gal():
    gn.write("a.hdf5", planets())
    output_of(GAL, "run", "a.hdf5", "-o", "b.hdf5", "--until", 9, "--escape", 10,
              "--events", "e.csv", "--force", "relativity:c=100")
    simulation = gn.Simulation(planets(), forces=gn.Force("relativity", c=100), escape=10)
    simulation.run(until=9, events="f.csv")
    assert same_bits(simulation.particles, gn.read("b.hdf5"))
    assert open("e.csv").read() == open("f.csv").read()
    assert [(event.kind, event.id, event.name) for event in simulation.events] \
        == [("escape", 3, "comet")]
    with pytest.raises(TypeError, match="escpe"):
        gn.Simulation(planets(), escpe=10)


def test_files_and_copies_cope_with_particles_that_come_and_go():
    simulation = gn.Simulation(planets())
    names = {"snapshots": "s", "log": "l.csv", "events": "e.csv", "checkpoint": "c.hdf5"}
    simulation.run(until=1, **names)
    now = simulation.particles
    simulation.remove(now.ids[now.names == "planet"])
    assert simulation.add(gn.Particles([[0, 2], [0, -3]], [[-0.7, 0], [0.6, 0]], 0.01)).tolist() \
        == [4, 5]
    simulation.run(until=2, **names)
    assert gn.read(f"s/{sorted(os.listdir('s'))[2]}").ids.tolist() == [1, 3, 4, 5]
    assert np.genfromtxt("l.csv", delimiter=",", names=True)["energy_drift"] \
        == pytest.approx([0, 0, 0], abs=1e-14)
    assert [line.split(",")[1:3] for line in open("e.csv")][1:] \
        == [["remove", "2"], ["add", "4"], ["add", "5"]]

    twins = pickle.loads(pickle.dumps(simulation)), gn.Simulation.resume("c.hdf5")
    simulation.run(until=3)
    for twin in twins:
        twin.run(until=3)
        assert same_bits(twin.particles, simulation.particles) and twin.events == simulation.events
        assert twin.particles.names.tolist() == ["star", "comet", "", ""]
        assert abs(twin.drift().energy) < 1e-14


def times_in(folder):
    return [gn.read(f"{folder}/{name}").time for name in sorted(os.listdir(folder))]


@pytest.mark.parametrize("dt", [None, 0.05])
@pytest.mark.parametrize("interval, times", [(None, [0, 1, 2, 3, 4]),
                                             (1.5, [0, 1, 1.5, 2, 3, 4])])
def test_a_finished_run_that_is_extended_keeps_each_end(dt, interval, times):
    gn.Simulation(planets(), dt=dt).run(1, interval=interval, snapshots="s", log="l.csv",
                                        checkpoint="c.hdf5")
    resumed = gn.Simulation.resume("c.hdf5")
    resumed.run(2)
    resumed.run(3)
    gn.Simulation.resume("c.hdf5").run(4)
    assert times_in("s") == pytest.approx(times)
    if interval is None:
        assert np.genfromtxt("l.csv", delimiter=",", names=True)["time"] == pytest.approx(times)


def test_a_resumed_run_yields_the_particles_at_a_nearer_end():
    simulation = gn.Simulation(planets())
    for particles in simulation.snapshots(10, 1):
        if particles.time == 2:
            break
    simulation.save("c.hdf5")
    assert [p.time for p in gn.Simulation.resume("c.hdf5").snapshots(4.5, 1)] == [2, 3, 4, 4.5]


def test_an_event_is_listed_once_although_a_run_between_had_no_list():
    simulation = gn.Simulation(planets())
    simulation.remove(3)
    simulation.run(1, events="e.csv")
    simulation.remove(2)
    simulation.run(2)
    simulation.run(3, events="e.csv")
    assert np.genfromtxt("e.csv", delimiter=",", names=True)["id"].tolist() == [3, 2]


@pytest.mark.parametrize("speed, left", [(1.25, 8), (1.5, 0)])
def test_escapers_are_measured_from_the_centre_of_the_field(speed, left):
    angles = np.arange(8) * np.pi / 4
    x, y = np.cos(angles), np.sin(angles)
    positions = np.c_[np.r_[x, 0.5] + 100, np.r_[y, 0]]
    velocities = np.r_[speed * np.c_[-y, x], [[0, 2 ** 0.5]]]  # the last is on a circle
    simulation = gn.Simulation(gn.Particles(positions, velocities, np.full(9, 1e-9)),
                               external="point:mass=1,x=100", escape=2)
    simulation.run(5)
    assert len(simulation.particles) == left + 1
