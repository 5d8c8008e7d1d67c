"""gn.render, judged by the pixels that it writes."""
import subprocess

import astropy.units as u
import matplotlib.image
import numpy as np
import pytest

import galsim_nbody as gn
from support import GAL


def galaxy():
    stars = gn.generate("disc", 1000).positions
    halo = 20 * gn.generate("plummer", 2000).positions
    return gn.Particles(np.vstack([halo, stars]), types=[1] * 2000 + [2] * 1000,
                        units="kpc,Msun,km/s", time=1.25 * u.Gyr)


def frames_of(film, side):
    decoded = subprocess.run(["ffmpeg", "-v", "error", "-i", film, "-fps_mode", "passthrough",
                              "-f", "rawvideo", "-pix_fmt", "rgb24", "-"],
                             capture_output=True, check=True).stdout
    return np.frombuffer(decoded, np.uint8).reshape(-1, side, side, 3).astype(float)


def test_it_draws_what_gal_does(tmp_path):
    file, ours, theirs = (tmp_path / name for name in ("a.hdf5", "a.png", "b.png"))
    gn.write(file, galaxy())
    subprocess.run([GAL, "render", file, "-o", theirs, "--size", "240x200", "--tilt", "90",
                    "--width", "8000pc", "--centre", "1,0,0", "--colours", "2=red",
                    "--types", "2"], check=True)
    for source in galaxy(), [galaxy()[:10], galaxy()], file:
        gn.render(source, ours, size=(240, 200), tilt=np.pi / 2, width=8000 * u.pc,
                  centre=[1, 0, 0], colours={2: "red"}, types=2)
        assert ours.read_bytes() == theirs.read_bytes()


def test_a_notebook_shows_the_disc(tmp_path):
    (tmp_path / "a.png").write_bytes(galaxy()._repr_png_())
    picture = matplotlib.image.imread(tmp_path / "a.png")
    columns = np.flatnonzero((picture[60:-60, :, 1] > 0.3).any(axis=0))
    assert np.ptp(columns) > 0.6 * picture.shape[1]


def test_a_followed_cluster_does_not_jitter(tmp_path):
    """A massless marker rides at the cluster's centre of mass, so the camera should hold it."""
    stars = gn.generate("plummer", 1000)
    stars.positions += [1e4, 0, 0]
    stars.velocities += [0, 300, 0]

    def marked(state):
        centre = np.average(state.positions, axis=0, weights=state.masses)
        return gn.Particles(np.vstack([state.positions, centre]), masses=[*state.masses, 0],
                            types=[1] * len(state) + [5])

    states = map(marked, gn.Simulation(stars).snapshots(until=4, interval=0.25))
    gn.render(states, tmp_path / "a.gif", follow_type=1, types=5, size=400, labels=False)
    red = frames_of(tmp_path / "a.gif", 400)[..., 0]
    places = np.array([red.sum(axis) @ np.arange(400) / red.sum((1, 2)) for axis in (1, 2)])
    assert places.shape == (2, 17)
    assert np.abs(places - 199.5).max() < 15
    assert np.abs(np.diff(places)).max() < 0.5


@pytest.mark.parametrize("options, error, words", [
    ({"types": [4]}, ValueError, "no particles of type 4"),
    ({"types": []}, ValueError, "empty"),
    ({"follow": 2}, TypeError, "follow_type"),
    ({"width": 3 * u.Gyr}, ValueError, "must be a length"),
    ({"colours": {2: "puce"}}, ValueError, "a colour must be"),
    ({"size": (1, 2, 3)}, ValueError, "one number or two")])
def test_wrong_options_are_named(tmp_path, options, error, words):
    with pytest.raises(error, match=words):
        gn.render(galaxy(), tmp_path / "a.png", **options)


def test_a_bad_frame_keeps_the_old_film(tmp_path):
    film, frames = tmp_path / "a.gif", [galaxy() for _ in range(12)]
    film.write_text("old")
    frames[3].positions[5, 0] = np.nan
    with pytest.raises(ValueError, match="NaN in row 5"):
        gn.render(frames, film, size=32)
    assert film.read_text() == "old"
