"""Signals, threads, forks and exits, each in an interpreter of its own."""
import ast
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
        if isinstance(node, ast.ClassDef):
            assert public(declared(node.body)) == public(vars(getattr(_core, name)))


@pytest.mark.parametrize("example, holds", [
    ("rotation_curve", lambda words: abs(float(words[2]) / float(words[-1]) - 1) < 0.05),
    ("bound_particles", lambda words: 1000 < int(words[0]) < 2900),
    ("planets", lambda words: float(words[-1]) < 1e-13),
])
@pytest.mark.slow
def test_examples(example, holds, tmp_path):
    assert holds(output_of(sys.executable, ROOT / f"examples/python/{example}.py").split())
    assert (tmp_path / f"{example}.png").read_bytes().startswith(b"\x89PNG")
