"""Centres, bound sets and profiles, beside plain sums and closed forms."""
import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import GAL, output_of, plain_sum

import galsim_nbody as gn

FAR, FAST = np.array([3000.0, -400, 70]), np.array([20.0, 150, -60])
TILT = np.linalg.qr(np.random.default_rng(5).normal(size=(3, 3)))[0]


def sphere(count, seed=1, mass=1.0, size=1.0, at=0.0, speed=0.0, model="plummer"):
    stars = gn.generate(model, count, seed=seed)
    return gn.Particles(stars.positions * size + at,
                        stars.velocities * np.sqrt(mass / size) + speed, stars.masses * mass)


def together(*parts, softening=0.02):
    return gn.Particles(*(np.concatenate([getattr(part, name) for part in parts])
                          for name in ("positions", "velocities", "masses")), softening=softening)


def stream(count, mass, seed=2):
    """Tails along a circle of radius 400 about the origin, from a cluster at the angle 0."""
    random = np.random.default_rng(seed)
    angle = random.choice([-1, 1, 1], count) * random.uniform(0.05, 2.5, count)
    outwards = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    return gn.Particles(400 * outwards + 3 * random.normal(size=(count, 3)),
                        80 * np.cross([0, 0, 1], outwards) + 0.4 * random.normal(size=(count, 3)),
                        mass / count)


def plain_bound(stars, frame):
    rows = np.arange(len(stars))
    while True:
        softening = np.broadcast_to(stars.softening, len(stars))[rows]
        potentials = plain_sum(stars.positions[rows], stars.masses[rows], softening)[1]
        stays = ((stars.velocities[rows] - frame)**2).sum(axis=1) / 2 + potentials < 0
        if stays.all():
            return np.isin(np.arange(len(stars)), rows)
        rows = rows[stays]


def kuzmin_disc(count, seed=3):
    """A cold disc on circular orbits, with G = M = a = 1."""
    random = np.random.default_rng(seed)
    radius = np.sqrt((1 - (np.arange(count) + 0.5) / count)**-2 - 1)
    angle = np.arange(count) * np.pi * (3 - np.sqrt(5))
    outwards = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    velocities = (radius * (1 + radius**2)**-0.75)[:, None] * np.cross([0, 0, 1], outwards)
    return gn.Particles(radius[:, None] * outwards,
                        velocities + [0.02, 0.02, 0.01] * random.normal(size=(count, 3)), 1 / count)


def moved(stars):
    stars = stars.copy()
    stars.positions, stars.velocities = stars.positions @ TILT.T + FAR, \
        stars.velocities @ TILT.T + FAST
    return stars


@pytest.mark.parametrize("dim", [2, 3])
def test_the_bound_set_of_a_hot_cluster_is_that_of_plain_unbinding(dim):
    stars = gn.generate("plummer", 500, dim=dim)
    random = np.random.default_rng(1)
    stars.velocities *= 1.3
    stars.masses *= random.lognormal(-0.3, 0.8, 500)
    stars.softening = random.uniform(0.3, 0.5, 500)
    expected = plain_bound(stars, 0)
    assert 100 < expected.sum() < 450
    assert (gn.bound(stars, centre=(np.zeros(dim), np.zeros(dim))) != expected).sum() <= 2
    found = gn.bound(stars)
    frame = np.average(stars.velocities[found], axis=0, weights=stars.masses[found])
    assert (found != plain_bound(stars, frame)).sum() <= 5
    assert_array_equal(gn.bound(stars, threads=1), gn.bound(stars, threads=3))


@pytest.mark.parametrize("count, left", [(600, 0.5), (600, 0.05), (10_000, 0.05), (10_000, 0.01)])
def test_a_stripped_cluster_is_found_between_its_tails(count, left):
    members = round(count * left)
    stars = together(stream(count - members, 1 - left),
                     sphere(members, mass=left, size=0.5, at=[400, 0, 0], speed=[0, 80, 0]))
    position, velocity = gn.centre(stars)
    assert np.linalg.norm(position - [400, 0, 0]) < 0.4
    assert np.linalg.norm(velocity - [0, 80, 0]) < 0.08
    found = gn.bound(stars)
    assert found[-members:].mean() > 0.85 and not found[:-members].any()


@pytest.mark.parametrize("softening", [0.0, 0.02])
def test_nothing_is_bound_in_a_dissolved_cluster(softening):
    stars = together(stream(3000, 1), softening=softening)
    stars.positions[1] = stars.positions[0] + 1e-3
    stars.velocities[1] = stars.velocities[0]
    nobody = stars[gn.bound(stars)]
    assert len(nobody) == 0
    assert np.isnan(gn.centre(nobody).position).all()
    assert np.isnan(gn.lagrangian_radii(nobody, centre=gn.centre(nobody))).all()
    assert len(gn.bound(nobody)) == len(gn.profile(nobody)) == 0


@pytest.mark.parametrize("speed", [0, 0.3, 1, 5])
@pytest.mark.parametrize("model", ["plummer", "hernquist"])
def test_each_of_two_galaxies_has_its_own_bound_set(model, speed):
    both = together(sphere(2000, model=model),
                    sphere(2000, 2, mass=0.8, at=[40, 0, 0], speed=[0, speed, 0], model=model))
    for centre, own in (None, slice(2000)), ([40, 0, 0], slice(2000, None)):
        found = gn.bound(both, centre=centre)
        assert found[own].mean() > 0.95
        # Where the haloes overlap, a star may be held more tightly by the other galaxy.
        other = [0, 0, 0] if centre else [40, 0, 0]
        found[own] = False
        assert not found[np.linalg.norm(both.positions - other, axis=1) < 15].any()


def test_a_satellite_is_bound_to_its_host_as_a_whole_or_not_at_all():
    for speed, is_bound in (0.4, True), (0.9, False):  # it escapes at 0.53
        both = together(sphere(4000, model="hernquist"),
                        sphere(400, 2, mass=0.03, size=0.1, at=[6, 0, 0], speed=[0, speed, 0]),
                        softening=0.01)
        found = gn.bound(both)
        assert found[:4000].mean() > 0.98 and abs(found[4000:].mean() - is_bound) < 0.03
        found = gn.bound(both, centre=gn.centre(both[4000:]).position)
        assert found[4000:].mean() > 0.9 and found[:4000].sum() < 20


def test_hard_binaries_count_by_their_centres_of_mass():
    singles = sphere(600)
    singles.velocities[:20] *= 3 / np.linalg.norm(singles.velocities[:20], axis=1)[:, None]
    singles.softening = 0.0
    pairs = singles[:200]
    pairs.masses /= 2
    first, second, apart = pairs.copy(), pairs.copy(), 1e-5
    for member, side in (first, 0.5), (second, -0.5):
        member.positions[:, 0] += side * apart
        member.velocities[:, 1] += side * np.sqrt(singles.masses[0] / apart)
    stars = together(first, singles[200:], second, softening=0.0)
    found = gn.bound(stars)
    assert not found[:20].any() and found[20:200].mean() > 0.95
    assert_array_equal(found[:200], found[600:])
    assert (found[:600] != plain_bound(singles, singles.velocities[found[:600]].mean(0))).sum() <= 3
    assert np.linalg.norm(gn.centre(stars).velocity) < 0.1
    rest = (np.zeros(3), np.zeros(3))
    assert_allclose(gn.profile(stars, [0, 1, 3], centre=rest).sigma,
                    gn.profile(singles, [0, 1, 3], centre=rest).sigma, 0.01)


def test_a_heavy_black_hole_holds_its_stars_and_a_recoiling_one_is_lost():
    stars = sphere(1000, mass=0.01)
    stars.velocities *= 8  # too fast for their own gravity
    system = together(stars, gn.Particles([[0, 0, 0]], masses=1))
    assert (gn.bound(system)[:-1] != plain_bound(system, 0)[:-1]).sum() <= 3
    assert gn.bound(system)[-1] and not gn.bound(stars).any()
    assert np.linalg.norm(gn.centre(system).position) < 0.01

    system = together(sphere(2000), gn.Particles([[0.2, 0, 0]], [[9, 0, 0]], 0.05))
    found = gn.bound(system)
    assert found[:-1].mean() > 0.98 and not found[-1]


def test_neither_a_binary_black_hole_nor_fast_intruders_spoil_the_centres_velocity():
    holes = gn.Particles([[-1e-5, 0, 0], [1e-4, 0, 0]], [[0, -2, 0], [0, 20, 0]], [0.05, 0.005])
    for others in holes, sphere(200, 2, mass=0.05, size=0.5, speed=[100, 0, 0]):
        assert np.linalg.norm(gn.centre(together(sphere(2000), others)).velocity) < 0.05


def test_tracers_are_bound_by_their_energies():
    tracers = sphere(500, 2)
    tracers.velocities *= 2
    tracers.masses[:] = 0
    stars = sphere(500)
    found = gn.bound(together(stars, tracers), centre=(np.zeros(3), np.zeros(3)))
    members = stars[found[:500]]
    potentials = plain_sum(members.positions, members.masses, 0.02, at=tracers.positions)[1]
    assert_array_equal(found[500:], (tracers.velocities**2).sum(axis=1) / 2 + potentials < 0)
    assert not gn.bound(tracers).any()
    assert_allclose(gn.lagrangian_radii(tracers, 0.5), 1.305, 0.1)


def test_a_few_bodies():
    lone = gn.Particles([FAR], [FAST], 2)
    assert_array_equal(gn.centre(lone), [FAR, FAST])
    assert gn.bound(lone).tolist() == [True] and gn.lagrangian_radii(lone, 0.5) == 0
    for softening in 0.0, 1e-4:
        for speed, expected in (1.99, True), (2.01, False):  # they part at 2
            pair = gn.Particles([[0, 0], [1, 0]], [[0, 0], [0, speed]], softening=softening)
            assert gn.bound(pair).tolist() == [expected] * 2
    planets = gn.generate("solar-system")
    assert gn.bound(planets).all()
    planets.velocities[3] *= 1.5
    assert np.flatnonzero(~gn.bound(planets)).tolist() == [3]


def test_a_small_group_is_kept_whole_if_each_star_is_bound_to_the_others():
    whole_groups = 0
    for seed in range(1, 31):
        stars = together(sphere(5, seed), softening=0.5)
        potentials = plain_sum(stars.positions, stars.masses, 0.5)[1]
        velocities = stars.velocities - stars.velocities.mean(axis=0)
        if ((velocities**2).sum(axis=1) / 2 + 0.8 * potentials < 0).all():
            whole_groups += 1
            assert gn.bound(stars).all()
    assert whole_groups > 10


def test_lagrangian_radii_are_those_of_plummers_sphere_and_of_a_plain_sort():
    stars = moved(sphere(20_000))
    shares = np.array([0.1, 0.5, 0.9])
    assert_allclose(gn.lagrangian_radii(stars), (shares**(-2 / 3) - 1)**-0.5, 0.03)
    line = gn.Particles(np.column_stack([np.arange(1, 11.0), np.zeros(10)]), masses=0.1)
    assert gn.lagrangian_radii(line, [0.05, 0.3, 0.5, 1], centre=[0, 0]).tolist() == [1, 3, 5, 10]
    line.masses[1] = 5
    assert gn.lagrangian_radii(line, 0.5, centre=[0, 0]) == 2


def test_the_profile_of_plummers_sphere():
    stars = moved(sphere(40_000))
    stars.softening = 0.01
    shells = gn.profile(stars)
    assert shells.count.sum() == 40_000 and shells.count.min() >= 100
    r = shells.radius
    noise = 4 / np.sqrt(shells.count)
    for found, exact in [(shells.density[:-1], (3 / (4 * np.pi) * (1 + r**2)**-2.5)[:-1]),
                         (shells.sigma, (36 * (1 + r**2))**-0.25),
                         (shells.sigma_r, (36 * (1 + r**2))**-0.25),
                         (1 - shells.anisotropy / 2, 1 + 0 * r)]:
        assert (abs(found / exact - 1) < noise[:len(found)] + 0.02).all()
    thin = gn.profile(stars, radii=[1, 2])
    assert_allclose(thin.enclosed_mass, [2**-1.5, 8 * 5**-1.5], 0.02)
    assert_allclose(thin.circular_speed, [2**-0.75, 2 * 5**-0.75], 0.02)
    exact = 3 / (4 * np.pi) * np.array([2, 5])**-2.5
    assert (abs(thin.density / exact - 1) < 3 / np.sqrt(thin.count)).all()
    assert len(gn.profile(stars[:300], 7)) == 7


def test_the_anisotropy_is_1_for_radial_orbits_and_empty_shells_have_none():
    stars = sphere(2000)
    stars.velocities = stars.positions * np.random.default_rng(1).normal(size=(2000, 1))
    stars.softening = 0.5
    shells = gn.profile(stars, [0, 1, 200, 300], centre=(np.zeros(3), np.zeros(3)))
    assert_allclose(shells.anisotropy, [1, 1, np.nan], 1e-12)
    assert shells.density[2] == 0


def test_a_disc_is_measured_in_its_own_plane_and_in_2d():
    disc, radii = kuzmin_disc(20_000), np.array([0.5, 1, 2, 4])
    disc.softening = 0.02
    flat = gn.Particles(disc.positions[:, :2], disc.velocities[:, :2], disc.masses, softening=0.02)
    # Softening lifts a ring out of Kuzmin's disc, where the potential is that of a deeper point.
    circular = radii * (radii**2 + 1.02**2)**-0.75
    for stars, is_disc in (moved(disc), True), (flat, False):
        assert_allclose(gn.rotation_curve(stars, radii), circular, 0.01)
        rings = gn.profile(stars, radii=radii, disc=is_disc)
        assert_allclose(rings.density, (1 + radii**2)**-1.5 / (2 * np.pi), 0.02)
        assert_allclose(rings.v_phi, radii * (1 + radii**2)**-0.75, 0.02)
        assert_allclose(rings.sigma_r, 0.02, 0.15)
        assert_allclose(rings.sigma_theta, 0.01 * is_disc, 0.15)
        assert (rings.height < 0.003).all()


def test_the_plane_is_found_within_a_heavy_halo_beside_a_companion_and_without_velocities():
    disc = kuzmin_disc(2000)
    galaxy = together(disc, sphere(3000, mass=20, size=8, model="hernquist"),
                      sphere(3000, 2, mass=5, size=8, at=[0, 90, 90], speed=[0.5, 0, 0]),
                      softening=0.1)
    cold = together(gn.Particles(disc.positions, masses=disc.masses), softening=0.1)
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    for stars in galaxy, cold:
        pulls = plain_sum(stars.positions, stars.masses, 0.1, at=2 * ring)[0]
        exact = np.sqrt(-2 * (pulls * ring).sum(axis=1).mean())
        assert_allclose(gn.rotation_curve(moved(stars), 2), exact, 0.01)
        assert_allclose(gn.rotation_curve(stars, 2, centre=[0, 0, 0], axis=[0, 0, 5]), exact, 1e-3)


def test_quantities_and_the_particles_own_g():
    sun = gn.Particles([[1, 0, 0]] * u.au, masses=1 * u.Msun)
    assert_allclose(gn.rotation_curve(sun, (1 * u.au).to(u.km)), 29.7847, 1e-5)
    assert_allclose(gn.lagrangian_radii(sun, 50 * u.percent, centre=[0, 0, 0] * u.km), 1)
    assert_allclose(gn.profile(sun, ([0, 2] * u.au).to(u.m)).outer, [2])
    pair = gn.Particles([[0, 0, 0], [1, 0, 0]] * u.au, [[0, 0, 0], [0, 42, 0]] * u.km / u.s,
                        [1, 0] * u.Msun)
    assert gn.bound(pair).all()
    pair.velocities[1, 1] = 42.3
    assert not gn.bound(pair)[1]


def test_what_is_refused():
    stars = sphere(200)
    np.savetxt("galaxy.csv", np.column_stack([stars.positions, stars.velocities * 207,
                                              stars.masses * 1e10]),
               header="x,y,z,vx,vy,vz,m", delimiter=",")
    with pytest.warns(UserWarning, match="G is unknown"):
        unknown = gn.read("galaxy.csv")
    for call in gn.bound, gn.profile, lambda p: gn.rotation_curve(p, 1):
        with pytest.raises(ValueError, match="G is unknown.*units="):
            call(unknown)
    assert gn.bound(gn.read("galaxy.csv", units="kpc,Msun,km/s")).mean() > 0.9
    for call, words in [(lambda: gn.lagrangian_radii(stars, [10, 50]), "at most 1"),
                        (lambda: gn.rotation_curve(stars, [-1]), "0 or more"),
                        (lambda: gn.rotation_curve(stars, 1, axis=[0, 0, 0]), "zero vector"),
                        (lambda: gn.bound(stars, centre=[0, 0]), r"shape \(3,\)"),
                        (lambda: gn.bound(stars, centre=[0, 0, np.nan]), "finite"),
                        (lambda: gn.profile(stars, [2, 1]), "rising"),
                        (lambda: gn.profile(stars, 3, radii=[1]), "only one"),
                        (lambda: gn.centre(gn.Particles([[0, 0]], masses=-1)), "0 or more")]:
        with pytest.raises(ValueError, match=words):
            call()


def test_gal_prints_the_same_profile():
    stars = moved(together(sphere(1000)))
    gn.write("stars.hdf5", stars)
    table = np.genfromtxt(output_of(GAL, "profile", "stars.hdf5").splitlines(), delimiter=",",
                          names=True)
    assert table.dtype.names == tuple(vars(gn.profile(stars)))
    for name, column in vars(gn.profile(stars)).items():
        assert_array_equal(table[name], column)
