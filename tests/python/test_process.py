"""Signals, threads, forks and exits, each in an interpreter of its own."""
import ast
import re
import sys

import pytest

from galsim_nbody import _core
from support import ROOT, output_of, run_python


# Each would take hours. The thread that sends the signal can do so only if the GIL is free.
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("call", [
    "gn.potentials(many, **options)",
    "gn.Solver(many, **options).accelerations()",
    "gn.Simulation(many, dt=1, **options).run(until=1e6)",
    "gn.Simulation(gn.generate('solar-system'), **options).run(until=1e6)",
])
def test_ctrl_c_stops_a_long_call(call, threads):
    assert run_python(f"""
        import os, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        many, options = gn.generate("uniform", 2e6), dict(method="direct", threads={threads})
        threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(gn.potentials([[0, 0], [0, 2]], 1))
    """) == "[-0.5 -0.5]\n"


def test_objects_work_after_a_fork_and_in_workers():
    assert run_python("""
        import multiprocessing
        stars = gn.generate("plummer", 5000)
        solver, simulation = gn.Solver(stars, threads=3), gn.Simulation(stars, dt=0.1, threads=3)
        unused = gn.Solver(stars, threads=3)
        solver.potentials(), simulation.run(until=0.1)

        def work(_):
            global unused
            unused = None
            simulation.run(until=0.3)
            return solver.potentials(), simulation

        with multiprocessing.get_context("fork").Pool(2) as pool:
            results = pool.map(work, range(4))
        potentials, _ = work(0)
        print(all(np.array_equal(p, potentials) and s.energy == simulation.energy
                  for p, s in results))
    """) == "True\n"


def test_the_interpreter_exits_while_threads_compute():
    assert run_python("""
        import threading, time
        stars = gn.generate("plummer", 3000)
        def ask():
            while True:
                gn.accelerations(stars[:100])
        def field(positions, now):
            time.sleep(0.01)
            return -positions
        run = gn.Simulation(stars, dt=1e-3, external=field, threads=2).run
        for target in ask, lambda: run(until=1e3):
            threading.Thread(target=target, daemon=True).start()
        time.sleep(0.3)
        print("done")
    """) == "done\n"


def test_the_import_brings_in_no_other_package():
    assert run_python("""
        import sys, galsim_nbody.pytreegrav
        print({"astropy", "unyt", "pynbody", "h5py", "IPython", "numba"} & sys.modules.keys())
    """) == "set()\n"


def test_the_stub_declares_what_the_extension_has():
    def declared(body):
        return {getattr(node, "name", None) or node.target.id: node for node in body
                if isinstance(node, (ast.FunctionDef, ast.ClassDef, ast.AnnAssign))}

    def public(names):
        return {name for name in names if not name.startswith("_")}
    stub = declared(ast.parse((ROOT / "python/galsim_nbody/_core.pyi").read_text()).body)
    assert public(stub) == public(vars(_core))
    for name, node in stub.items():
        # An exception gets its attributes as it is raised.
        if isinstance(node, ast.ClassDef) and not issubclass(getattr(_core, name), Exception):
            assert public(declared(node.body)) == public(vars(getattr(_core, name)))


def numbers_in(words):
    return [float(word) for word in words if re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", word)]


# Chaos can magnify the last bit of these runs, so each check must hold for any outcome.
def gap_is_at_the_resonance(words):
    lost, _, low, high, resonance = numbers_in(words)
    # Losses from all over the belt would have a middle half that is 0.16 AU wide.
    return lost > 40 and high - low < 0.07 and abs((low + high) / 2 - resonance) < 0.02


def planet_is_captured(words):
    ratio, angle_range, eccentricity, expected = numbers_in(words)
    return abs(ratio - 2) < 0.015 and angle_range < 20 and abs(eccentricity / expected - 1) < 0.03


def survivors_pay_for_the_escape(words):
    _, binding, expected = numbers_in(words)
    return expected >= 1 and abs(binding - expected) < 3e-4


def embryos_grow_and_keep_the_totals(words):
    mergers, left, mass, largest_over_mean, momentum_drift, energy_drift = numbers_in(words)
    return (mergers + left == mass == 400 and largest_over_mean > 3.5
            and momentum_drift < 1e-12 and energy_drift < 2e-7)


def core_collapses_and_makes_a_hard_binary(words):
    _, _, _, hardest, energy_error = numbers_in(words)
    # With so few stars the time of the collapse says little. The run lasts some 40 crossing times.
    return hardest > 10 and energy_error < 4e-3


def cluster_loses_most_of_its_mass(words):
    first, last = numbers_in(words)
    return first == pytest.approx(3e4, rel=0.02) and 0 < last < first / 2


def galaxies_merge(words):
    first, last = numbers_in(words)
    return first == pytest.approx(200, rel=0.02) and last < 3


def only_friction_shrinks_the_orbit(words):
    without, with_friction = numbers_in(words)
    return 35 < without < 41 and with_friction < 15


@pytest.mark.parametrize("example, holds", [
    ("rotation_curve", lambda words: abs(float(words[2]) / float(words[-1]) - 1) < 0.05),
    ("bound_particles", lambda words: 1000 < int(words[0]) < 2900),
    ("planets", lambda words: float(words[-1]) < 1e-13),
    ("kirkwood_gap", gap_is_at_the_resonance),
    ("resonance_capture", planet_is_captured),
    ("planet_scattering", survivors_pay_for_the_escape),
    ("growing_embryos", embryos_grow_and_keep_the_totals),
    ("core_collapse 100", core_collapses_and_makes_a_hard_binary),
    ("stellar_stream 300", cluster_loses_most_of_its_mass),
    ("galaxy_merger 1000", galaxies_merge),
    ("sinking_satellite 100", only_friction_shrinks_the_orbit),
])
@pytest.mark.slow
def test_examples(example, holds, tmp_path):
    name, *arguments = example.split()
    assert holds(output_of(sys.executable, ROOT / f"examples/python/{name}.py", *arguments).split())
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
