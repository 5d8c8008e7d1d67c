import gc
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import galsim_nbody as gn
from support import cloud, errors, plain_sum

CALLS = gn.accelerations, gn.potentials, gn.tidal_tensors


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("each", [False, True], ids=["one softening", "one for each"])
@pytest.mark.parametrize("elsewhere", [False, True], ids=["at the particles", "at points"])
def test_fields_are_those_of_a_plain_sum(dim, each, elsewhere):
    positions, masses = cloud(1100, dim)
    options = {"softening": np.linspace(0.01, 0.1, 1100) if each else 0.05}
    if elsewhere:
        options.update(at=cloud(1050, dim, seed=2)[0], at_softening=0.07 if each else None)
    for call, exact in zip(CALLS, plain_sum(positions, masses, **options)):
        found = call(positions, masses, G=3, method="fmm", accuracy=1e-4, **options)
        assert found.flags.c_contiguous
        assert 0 < np.percentile(errors(found, 3 * exact), 99) <= 1e-4


def test_the_spline_is_newtons_law_beyond_its_radius():
    assert gn.potentials([[0, 0, 0]], [2], law="spline", softening=1, at=[[0, 0, 0], [4, 0, 0]]) \
        == pytest.approx([-2, -0.5])


def test_a_lone_point_gives_a_lone_result():
    assert gn.accelerations([[2, 0]], 8, at=[0, 0]).tolist() == [2, 0]
    assert gn.potentials([[2, 0]], 8, at=[0, 0]) == -4


def test_no_particles_and_no_points():
    none = np.empty((0, 3))
    assert gn.tidal_tensors(none, []).shape == (0, 3, 3)
    assert gn.accelerations(none, [], at=[[1, 2, 3]]).tolist() == [[0, 0, 0]]
    assert gn.potentials(*cloud(5), at=none).shape == (0,)


def test_particles_bring_their_physics():
    positions, masses = cloud(20)
    stars = gn.Particles(positions, masses=masses, softening=0.3, G=2)
    assert errors(gn.accelerations(stars), 2 * plain_sum(positions, masses, 0.3)[0]).max() < 1e-13


def in_a_record(array):
    records = np.zeros(len(array), [("flag", "u1"), ("value", "f8", array.shape[1:])])
    records["value"] = array
    return records["value"]


@pytest.mark.parametrize("count", [2, 3, 1500])
@pytest.mark.parametrize("form", [
    np.ndarray.tolist, np.asfortranarray, in_a_record, memoryview, np.ma.masked_array,
    lambda a: a.astype("f4"), lambda a: a.astype(">f8"), lambda a: a.astype(">i4"),
    lambda a: np.repeat(a, 2, axis=0)[::2], lambda a: a[::-1].copy()[::-1],
    lambda a: np.frombuffer(a.tobytes()).reshape(a.shape),
    lambda a: np.frombuffer(b"x" + a.tobytes(), offset=1).reshape(a.shape)])
def test_any_layout_gives_the_same_bits_and_is_left_alone(form, count):
    positions, masses = (np.ceil(a * 1e4) for a in cloud(count))
    given = form(positions.copy()), form(masses.copy())
    assert np.array_equal(gn.accelerations(*given, softening=given[1]),
                          gn.accelerations(positions, masses, softening=masses))
    assert np.array_equal(given[0], positions) and np.array_equal(given[1], masses)


@pytest.mark.parametrize("name", ["positions", "masses", "softening", "at"])
@pytest.mark.parametrize("value, words", [(np.nan, "a NaN"), (np.inf, "an infinity")])
def test_a_value_that_is_not_finite_is_named_with_its_row(name, value, words):
    positions, masses = cloud(100)
    arguments = dict(positions=positions, masses=masses, softening=masses + 1, at=positions + 1)
    arguments[name][37] = value
    for call in CALLS:
        with pytest.raises(ValueError, match=f"^{name} has {words} in row 37$"):
            call(**arguments)


@pytest.mark.parametrize("wrong, error, words", [
    ({"positions": np.zeros((3, 5))}, ValueError, r"positions .* not \(3, 5\)"),
    ({"positions": [[1, 2, 3], [1, 2]]}, ValueError, "positions is not an array"),
    ({"positions": np.ones((5, 3), complex)}, TypeError, "positions must be real"),
    ({"masses": np.ones(4)}, ValueError, r"masses must have the shape \(5,\)"),
    ({"masses": None}, TypeError, "masses is missing"),
    ({"masses": "heavy"}, ValueError, "masses must be a finite number or a mass"),
    ({"masses": np.ma.masked_equal(range(5), 3)}, ValueError, "masses has a masked value in row 3"),
    ({"softening": [1, 1, -1, 1, 1]}, ValueError, "softening is negative in row 2"),
    ({"softening": -1}, ValueError, "softening must be 0 or more"),
    ({"at": np.ones((4, 2))}, ValueError, r"at must have the shape \(N, 3\)"),
    ({"at_softening": 1}, ValueError, "at_softening needs at"),
    ({"G": np.nan}, ValueError, "G must be finite"),
    ({"law": "mond"}, ValueError, "one of .*spline"),
    ({"accuracy": 1}, ValueError, "accuracy must be from"),
    ({"threads": -1}, ValueError, "threads must be from"),
])
def test_a_wrong_argument_is_named(wrong, error, words):
    is_a_query = wrong.keys() & {"at", "at_softening"}
    for call in [gn.accelerations] if is_a_query else [gn.accelerations, gn.Solver]:
        with pytest.raises(error, match=words):
            call(**{"positions": cloud(5)[0], "masses": 1, **wrong})


def test_a_solver_needs_nothing_of_the_callers_and_its_results_outlive_it():
    positions, masses = cloud(1200)
    points = cloud(50, seed=2)[0]
    exact = plain_sum(positions, masses, 0.1, points), plain_sum(positions, masses, 0.1)
    solver = gn.Solver(positions, masses, softening=0.1, method="fmm")
    positions[:], masses[:] = np.nan, np.nan
    found = [solver.forces(at, potentials=True, tidal_tensors=True) for at in (points, None)]
    assert errors(solver.accelerations(points), exact[0][0]).max() < 1e-2
    del solver
    gc.collect()
    for three, right in zip(found, exact):
        assert all(np.median(errors(*pair)) < 1e-3 for pair in zip(three, right))


def test_a_solver_keeps_its_tree_for_queries_at_the_particles():
    arguments = dict(softening=0.01, method="fmm", accuracy=5e-5)  # so that it needs a tree
    solver = gn.Solver(*cloud(1200), **arguments)
    solver._bodies.masses[:] = np.nan  # the tree has its own copy, which a new one would not
    solver.tidal_tensors(cloud(50, seed=2)[0] * 100)
    for kind in "accelerations", "tidal_tensors", "potentials", "accelerations":
        assert np.array_equal(getattr(solver, kind)(), getattr(gn, kind)(*cloud(1200), **arguments))


def test_a_solver_pickles_and_serves_several_threads():
    solver = gn.Solver(*cloud(5000), softening=0.01, method="fmm")
    points = [cloud(500, seed=seed)[0] for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(solver.potentials, points))
    twin = pickle.loads(pickle.dumps(solver))
    assert np.array_equal(found, [twin.potentials(at) for at in points])
