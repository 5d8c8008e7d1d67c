"""The drop-in, beside the real pytreegrav."""
import inspect
import pickle

import numpy as np
import pytest
import pytreegrav as real

import galsim_nbody as gn
import galsim_nbody.pytreegrav as ours
from support import cloud, errors

pytestmark = pytest.mark.slow  # numba compiles the real one
KINDS = ["Accel", "Potential", "TidalTensor"]


def sources(count):
    """With splines that overlap, and two particles at one place."""
    positions, masses = cloud(count)
    positions[1] = positions[0]
    return positions, masses, np.random.default_rng(3).uniform(0, 1, count) * (masses > masses[2])


@pytest.mark.parametrize("name", [*KINDS, *(kind + "Target" for kind in KINDS), "ConstructTree",
                                  "Field", "Field.evaluate", "Field.accel"])
def test_the_arguments_and_defaults_are_the_same(name):
    def arguments(found):
        for part in name.split("."):
            found = getattr(found, part)
        return [(p.name, p.kind, p.default) for p in inspect.signature(found).parameters.values()]
    assert arguments(ours) == arguments(real)


@pytest.mark.parametrize("kind", KINDS)
def test_small_sums_are_the_same(kind):
    positions, masses, radii = sources(300)
    at = np.concatenate([cloud(40, seed=2)[0], positions[:40]])  # half of them on a source
    for name, arguments in [(kind, (positions, masses, radii, 2.0)),
                            (kind + "Target", (at, positions, masses, radii[::-1][:80].copy(),
                                               radii, 2.0))]:
        assert errors(getattr(ours, name)(*arguments), getattr(real, name)(*arguments)).max() < 1e-9


@pytest.mark.parametrize("model, softened",
                         [("plummer", False), ("disc", True), ("uniform", False)])
@pytest.mark.parametrize("kind", KINDS)
def test_at_the_defaults_our_error_is_no_greater(kind, model, softened):
    stars = gn.generate(model, 12_000)
    radii = np.linspace(0.01, 0.05, len(stars)) * softened
    arguments = stars.positions, stars.masses, radii
    exact = getattr(real, kind + "Target")(stars.positions[::20].copy(), *arguments[:2],
                                           radii[::20].copy(), radii, method="bruteforce")
    our, their = (np.percentile(errors(getattr(module, kind)(*arguments)[::20], exact), [50, 99])
                  for module in (ours, real))
    assert (our <= their).all()


@pytest.mark.parametrize("radius", [1e-7, 1e-3, 0.3])
@pytest.mark.parametrize("kind", ["PotentialTarget", "TidalTensorTarget"])
def test_a_tree_leaves_out_the_source_under_a_target(kind, radius):
    positions, masses, radii = sources(200 if radius < 1e-6 else 4000)
    at, radii = positions[::-1][:3000].copy(), (radii + 1) * radius
    exact = getattr(real, kind)(at, positions, masses, None, radii, method="bruteforce")
    tree = pickle.loads(pickle.dumps(ours.ConstructTree(positions, masses, radii)))
    assert np.percentile(errors(getattr(ours, kind)(at, None, None, tree=tree), exact), 99) < 1e-3


def test_a_tree_is_returned_and_used_as_there():
    positions, masses = cloud(1500)
    assert ours.Accel(positions[:9], masses[:9], return_tree=True)[1] is None
    first, tree = ours.Accel(positions, masses, return_tree=True)
    at = cloud(9, seed=2)[0]
    exact = real.AccelTarget(at, positions, masses)
    field = ours.Field(positions, masses, G=2.0, theta=0.2)
    positions *= 2
    assert errors(ours.Accel(at, np.ones(9), tree=tree), exact).max() < 1e-2
    assert errors(field.accel(at), 2 * exact).max() < 1e-4
    both = field.evaluate(potential=True, accel=True)
    assert list(both) == ["potential", "accel"] and errors(both["accel"], 2 * first).max() < 1e-2


def test_what_cannot_be_honoured_is_an_error():
    positions, masses = cloud(5)
    tree = ours.ConstructTree(positions, masses)
    for error, call in [
        (ValueError, lambda: ours.Accel(positions, masses, device="cuda")),
        (ValueError, lambda: ours.Accel(positions, masses, method="fast")),
        (ValueError, lambda: ours.Accel(positions[:, :2], masses)),
        (ValueError, lambda: ours.Accel(positions, masses, tree=tree, quadrupole=True)),
        (ValueError, lambda: ours.AccelTarget(positions, None, None)),
        (TypeError, lambda: ours.Accel(positions, masses, tree=object())),
        (NotImplementedError, lambda: ours.ConstructTree(positions, masses, vel=positions)),
        (NotImplementedError, lambda: ours.ColumnDensity(positions, masses, masses)),
    ]:
        with pytest.raises(error):
            call()


@pytest.mark.parametrize("theta, quadrupole",
                         [(1.0, False), (0.3, False), (0.7, True), (0.3, True)])
def test_theta_and_quadrupole_keep_our_error_below(theta, quadrupole):
    stars = gn.generate("plummer", 12_000)
    for kind in "Accel", "Potential":
        exact = getattr(real, kind + "Target")(stars.positions[::20].copy(), stars.positions,
                                               stars.masses, method="bruteforce")
        our, their = (errors(getattr(module, kind)(stars.positions, stars.masses, theta=theta,
                                                   quadrupole=quadrupole)[::20], exact)
                      for module in (ours, real))
        assert np.percentile(our, 99) <= np.percentile(their, 99)
