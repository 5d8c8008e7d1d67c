"""Moving particles through time. The engine runs them, as it does for `gal`."""
from __future__ import annotations

import contextlib
import copy
import math
import warnings
import weakref
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np

from . import _core
from ._arrays import Floats, Path, naming_keywords, number, path_bytes, word
from ._callbacks import Callback, CustomField
from ._external import fields_for_engine, forces_for_engine
from ._files import opened
from ._forces import method_options
from ._locks import FILES, Lock
from ._objections import require_usable
from ._particles import (G_of, Particles, ReadOnlyParticles, described, require_G_of_elements,
                         softening_for, to_columns, to_description, whole_numbers, with_columns)
from ._units import GRAVITY, LENGTH, TIME, ScaledUnits, physical_or_none
from ._watcher import Watcher, warn


class Totals(NamedTuple):
    """Sums over all particles. The momenta have shape (3,), and are about the origin."""

    kinetic: float
    potential: float
    momentum: Floats
    angular_momentum: Floats

    @property
    def energy(self) -> float:
        """In mass velocity^2."""
        return self.kinetic + self.potential


class Drift(NamedTuple):
    """Relative changes since the first run, with what left or arrived counted in."""

    energy: float
    momentum: float
    angular_momentum: float


class Event(NamedTuple):
    """A particle as it was when something happened to it, and any heavier one that it met.

    It left by "escape", "merge", "infall" or "remove", or arrived by "add". Or it stopped the run
    by "collision", "encounter" or "stop_at_escape".
    """

    time: float
    kind: str
    id: int
    name: str
    mass: float
    position: list[float]
    velocity: list[float]
    other_id: int | None
    other_name: str


def _weakly(terms: list[str | Callback]) -> list[Any]:
    """The engine holds callbacks weakly, since the garbage collector cannot see into it."""
    return [term if isinstance(term, str) else weakref.proxy(term) for term in terms]


def _callbacks(terms: list[str | Callback]) -> list[str | Callback]:
    return [term for term in terms if isinstance(term, Callback)]


class Simulation:
    """A copy of some particles, which moves under their own gravity and any other forces.

    Parameters
    ----------
    particles : Particles
    softening, law, G
        As for a `Solver`, and the particles' own by default. The softening may also be a dict from
        types to lengths.
    accuracy, method, theta, order, threads
        As for a `Solver`.
    integrator : "auto", "block", "radau", "wh", "cluster", "leapfrog" or "euler"
        "auto" is the leapfrog if `dt` is given. Otherwise it is wh for many bodies around a
        dominant mass, radau for a few bodies, cluster for unsoftened stars, and block steps for
        the rest.
    dt : a time
        A fixed step, or the longest of "block" and "cluster". Without it the integrator chooses.
    energy_error : from 1e-10 to 1
        The bound on the drift of the internal energy, 1e-3 by default, where steps are chosen.
        In a star cluster it is 1e-4 by default, and holds for each crossing time. "block" and
        "cluster" tighten themselves to keep it, and choose the `accuracy` unless that is given.
    step_accuracy : from 0.001 to 1
        Smaller gives shorter steps.
    external : a field, or a list of fields
        An ExternalField, a CustomField or a function for one, a potential of gala's or galpy's, or
        any of those in a wrapper such as Rotating. A string such as "hernquist:mass=1,scale=2"
        serves too.
    forces : Force, CustomForce, a function for one, or a list of those
        A string such as "relativity:c=10065" serves too.
    escape : a length
        Removes unbound bodies that are this far from the centre and moving away.
    collisions : "stop", "merge" or "ignore"
        What particles with a `radius` do when they touch. By default they stop the run.
    stop_at_encounter, stop_at_escape : a length
        Stop the run when two bodies come this close, or when one escapes as above.
    as_is
        Runs particles whose file asks for physics that is left out, such as gas or a cosmology.

    All values are in the particles' units. If those are known, arguments may be quantities, or
    strings such as "2Gyr". Pickled, copied or resumed from a checkpoint, a simulation goes on with
    the same bits.
    """

    # Setting any other attribute, such as dt, is an error and is not just ignored.
    __slots__ = ("_engine", "_fields", "_forces", "_like", "_softening", "_is_resumed", "_lock",
                 "_status", "_watcher", "__weakref__")

    def __init__(self, particles: Particles, *, softening: Any = None, law: str | None = None,
                 G: Any = None, accuracy: float | None = None, method: str = "auto",
                 theta: float | None = None, order: int | None = None, threads: int | None = None,
                 integrator: str = "auto", dt: Any = None, step_accuracy: float | None = None,
                 energy_error: float | None = None, external: Any = None, forces: Any = None,
                 as_is: bool = False, **events: Any) -> None:
        if not isinstance(particles, Particles):
            raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
        for name in events.keys() - _core.event_names():
            raise TypeError(f"Simulation() got an unexpected keyword argument '{name}'")
        given, units = copy.copy(particles), particles.units
        given.G = G_of(given) if G is None else number(G, "G", GRAVITY, units)
        self._fields = fields_for_engine(external, units, given.G)
        self._forces = forces_for_engine(forces, units)
        require_usable(particles, moves=True, as_is=as_is, gives_G=G is not None,
                       gives_softening=softening is not None, gives_field=bool(self._fields))
        given.softening = softening_for(given, given.softening if softening is None else softening)
        given.law = word(law or given.law or "plummer", "law")
        common = given.softening if isinstance(given.softening, float) else 0.0
        options = _core.Options(given.law, common, given.G,
                                *method_options(method, accuracy, theta, order, threads))
        stepping = {
            "integrator": word(integrator, "integrator"),
            "dt": None if dt is None else number(dt, "dt", TIME, units),
            "step_accuracy":
                None if step_accuracy is None else number(step_accuracy, "step_accuracy"),
            "energy_error":
                None if energy_error is None else number(energy_error, "energy_error"),
            "lacks_softening": given.softening is None,
            "external": _weakly(self._fields), "forces": _weakly(self._forces),
            "events": [
                f"{name}:{value if isinstance(value, str) else number(value, name, LENGTH, units)}"
                for name, value in events.items() if value is not None],
            "units_of_texts": physical_or_none(units)}
        self._describe(given)
        with naming_keywords():
            engine = _core.Simulation(to_columns(given), to_description(given), options, stepping)
        self._adopt(engine, softening, particles._description
                    | {"has_given_units": not isinstance(units, ScaledUnits)})

    def _describe(self, like: Particles) -> None:
        self._like = like
        for callback in self._fields + self._forces:
            if isinstance(callback, Callback):
                callback.like = like

    def _adopt(self, engine: _core.Simulation, softening: Any, source: dict[str, Any]) -> None:
        self._engine, self._softening, self._is_resumed = engine, softening, False
        self._describe(described(source | engine.description()))
        self._lock = Lock("the simulation", waits=False)
        self._status = engine.status()
        self._watcher: Watcher | None = None
        for message in engine.warnings():
            warn(message)

    @contextlib.contextmanager
    def _in_use(self) -> Iterator[_core.Simulation]:
        with self._lock, naming_keywords():
            try:
                yield self._engine
            finally:
                self._watcher = None
                self._status = self._engine.status()

    def __getstate__(self) -> tuple[Any, ...]:
        with self._in_use() as engine:
            return (engine.to_pickle(), _callbacks(self._fields), _callbacks(self._forces),
                    self._softening, self._like._description)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        values, self._fields, self._forces, softening, source = state
        self._adopt(_core.Simulation(values, _weakly(self._fields), _weakly(self._forces)),
                    softening, source)

    def __repr__(self) -> str:
        return (f"<Simulation: {self.integrator}, at time {self.time:.15g} "
                f"after {self.step:,} steps>")

    @property
    def time(self) -> float:
        """The time that it has reached."""
        watcher = self._watcher
        return watcher.time if watcher else self._status[0]

    @property
    def step(self) -> int:
        """The number of steps so far."""
        return self._status[1]

    @property
    def integrator(self) -> str:
        """The integrator in use; never "auto"."""
        return self._status[3]

    @property
    def accuracy(self) -> float | None:
        """That of the forces, as given or chosen; None if they are exact or go by theta."""
        with self._in_use() as engine:
            return engine.accuracy()

    @property
    def particles(self) -> Particles:
        """The particles as they are now, read-only. Their `copy()` may be changed."""
        return ReadOnlyParticles(self._copy_of_particles())

    def _copy_of_particles(self) -> Particles:
        self._warn_if_within_a_step()
        with self._in_use() as engine:
            return self._particles_of(engine)

    def _particles_of(self, engine: _core.Simulation) -> Particles:
        particles = with_columns(self._like, engine.columns())
        particles.time = engine.status()[0]
        if particles.ids is None:
            particles.ids = np.arange(1, len(particles) + 1)
            particles._description = dict(particles._description, is_numbered=True)
        return particles

    @property
    def events(self) -> list[Event]:
        """Every particle that has left or arrived, or has stopped a run."""
        with self._in_use() as engine:
            events = [Event(*values) for values in engine.events()]
        if self._like.ids is not None and self._like.ids.dtype == np.uint64:
            return [event._replace(id=event.id % 2**64,
                                   other_id=event.other_id and event.other_id % 2**64)
                    for event in events]
        return events

    @property
    def energy(self) -> float:
        """The total energy, with the external fields' share. It costs a force evaluation."""
        return self.totals().energy

    def totals(self) -> Totals:
        """The energies and momenta of the particles that are there now."""
        with self._measuring() as engine:
            kinetic, potential, momentum, spin = engine.totals()
        return Totals(kinetic, potential, np.array(momentum), np.array(spin))

    def drift(self) -> Drift:
        """How well the totals are conserved. It costs a force evaluation."""
        with self._measuring() as engine:
            return Drift(*engine.drift())

    def _measuring(self) -> contextlib.AbstractContextManager[_core.Simulation]:
        if any(isinstance(field, Callback) and isinstance(field.own, CustomField)
               and not field.own.potential for field in self._fields):
            raise ValueError("the energy needs the potential of every external field: "
                             "give CustomField(acceleration, potential)")
        self._warn_if_within_a_step()
        return self._in_use()

    def _warn_if_within_a_step(self) -> None:
        if not self._status[2]:
            warnings.warn("the run was stopped within a block step, so the particles are of "
                          "different times; run() finishes it", RuntimeWarning, stacklevel=4)

    def add(self, particles: Particles) -> Any:
        """Adds particles at the present time. Returns their ids, which are new if they had none.

        They take the `softening` that the simulation was given, or else their own.
        """
        if not isinstance(particles, Particles):
            raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
        more, like = copy.copy(particles), self._like
        if more.units is not None and like.units is not None \
                and not np.allclose(more.units, like.units, rtol=1e-12, atol=0):
            raise ValueError("the particles are in other units than the simulation; make them with "
                             "Particles(..., units=simulation.particles.units)")
        require_usable(more, moves=True, as_is=like._description.get("as_is", False), gives_G=True,
                       gives_softening=self._softening is not None, gives_field=bool(self._fields))
        require_G_of_elements(more, G_of(like))
        more.units = like.units
        takes_given = self._softening is not None and np.ndim(self._softening) == 0
        own = softening_for(more, self._softening if takes_given else more.softening)
        is_common = own is None or (isinstance(own, float) and own == like.softening)
        more.softening = None if is_common else np.full(len(more), own)
        with self._in_use() as engine:
            ids = engine.add(to_columns(more))
        return ids if like.ids is None else ids.view(like.ids.dtype)

    def remove(self, ids: Any) -> None:
        """Removes the particles with these ids. An unknown one is an error, and none is removed."""
        ids = np.atleast_1d(ids)
        with self._in_use() as engine:
            engine.remove(whole_numbers(ids, "ids", len(ids)).astype(np.int64).tolist())

    def run(self, until: Any = None, *, interval: Any = None, snapshots: Path | None = None,
            log: Path | None = None, events: Path | None = None, checkpoint: Path | None = None,
            overwrite: bool = False, progress: bool | None = None,
            stop_when: Callable[[Particles], Any] | None = None) -> None:
        """Goes forwards or backwards to exactly the time `until`.

        Parameters
        ----------
        until : a time
            Without it, the latest run is finished, with all its files.
        interval : a time
            All particles are brought together at its multiples, counted from the first time.
        snapshots, log : a folder, and a CSV file
            They get an HDF5 file and a row at the start, at each of those times, and at the end.
        events : a CSV file
            It lists each particle that leaves or arrives.
        checkpoint : a file for `Simulation.resume` and `gal resume`
            It is written at those times, now and then by the clock, and on Ctrl-C.
        overwrite
            Lets the run replace another's snapshots, rows or unfinished checkpoint.
        progress
            Whether to show a bar. By default it shows in a terminal and in a notebook.
        stop_when
            It gets the particles after each step, and the run returns as soon as it is true.

        After Ctrl-C or an error, the simulation is at the end of a recent step and can go on. A
        `StoppedByEvent` has the `ids` of the bodies that collided, met or escaped, and a
        `CollapseError` those of the pair whose step has shrunk to nothing.
        """
        files = {"snapshots": snapshots, "log": log, "events": events, "checkpoint": checkpoint}
        named = {key: path_bytes(path) for key, path in files.items() if path is not None}
        if stop_when is not None and not callable(stop_when):
            raise TypeError("stop_when must be a function of the particles")
        should_stop = None if stop_when is None else (
            lambda: bool(stop_when(self._particles_of(self._engine))))
        for _ in self._records(until, interval, named | {"overwrite": bool(overwrite)}, progress,
                               should_stop):
            pass

    def snapshots(self, until: Any = None, interval: Any = None, *,
                  progress: bool | None = None) -> Iterator[Particles]:
        """Runs as `run` does, and yields the particles now, after each interval and at the end."""
        last = None
        for _ in self._records(until, interval, {}, progress):
            last = self.time
            yield self._copy_of_particles()
        if last != self.time:  # a resumed run has paused between two of its records
            yield self._copy_of_particles()

    def _records(self, until: Any, interval: Any, given: dict[str, Any], progress: bool | None,
                 should_stop: Callable[[], bool] | None = None) -> Iterator[None]:
        for name, value in ("until", until), ("interval", interval):
            if value is not None:
                given[name] = number(value, name, TIME, self._like.units)
        with self._in_use() as engine:
            latest = engine.recording()
        end = given.get("until", latest["until"])
        if end is None:
            raise TypeError("the first run needs the time to run until")
        resumes = self._goes_on_with(latest, given)
        if resumes:
            # Records that go on need their checkpoint to keep up. Any other is a saved state, which
            # is replaced only by finishing its run, or by naming it.
            if until is not None and not any(latest[key] for key in ("snapshots", "log", "events")):
                latest["checkpoint"] = b""
            latest["until"] = None
        elif until is not None:
            latest = dict.fromkeys(latest, b"") | {"interval": math.inf}
        self._is_resumed &= resumes

        files = latest | {"overwrite": False} | given
        has_files = resumes or files["snapshots"] or files["checkpoint"]
        watcher, recorder = Watcher(self.time, end, progress, should_stop), None
        try:
            while True:
                with self._in_use() as engine, FILES if has_files else contextlib.nullcontext():
                    self._watcher = watcher
                    if recorder is None:
                        recorder = _core.Recorder(engine, files, resumes, watcher)
                    try:
                        if not recorder.next_record():
                            return
                    except KeyboardInterrupt:
                        recorder.stop()
                        raise
                yield
        finally:
            recorder = None  # which lifts its locks, even while a traceback keeps this frame
            watcher.close(self.time)

    def _goes_on_with(self, latest: dict[str, Any], given: dict[str, Any]) -> bool:
        """Whether a call goes on with the latest run. Otherwise it starts a new one."""
        if latest["until"] is None or any(
                given.get(key, latest[key]) != latest[key]
                for key in ("interval", "snapshots", "log", "events")):
            return False
        if "until" not in given:
            return True
        is_ahead = (given["until"] - self.time) * (latest["until"] - latest["start"]) > 0
        return self._is_resumed and bool(is_ahead)

    def save(self, path: Path) -> None:
        """Writes a checkpoint, an HDF5 file for `Simulation.resume` and `gal resume`.

        It keeps the latest run's end and files. If that run had no output, `gal resume` writes
        its result beside the checkpoint, as NAME_end.hdf5.
        """
        with self._in_use() as engine, FILES:
            engine.save(path_bytes(path))

    @classmethod
    def resume(cls, path: Path, *, external: Any = None, forces: Any = None,
               threads: int | None = None) -> Simulation:
        """The simulation in a checkpoint of `save`, `run` or `gal run`.

        `run()` then finishes its run as `gal resume` would, and `run(until)` goes on with its
        snapshots, log and events. A file cannot keep fields and forces that are written in Python:
        give those again in `external` and `forces`, in order. Any others among them must be the
        run's own; to change those, start a new Simulation from the particles.
        """
        self = cls.__new__(cls)
        self._fields, self._forces = [], []
        if external is not None or forces is not None:
            like = described(opened(path, _core.describe))
            self._fields = fields_for_engine(external, like.units, G_of(like))
            self._forces = forces_for_engine(forces, like.units)
            self._describe(like)
        cores = method_options("auto", None, None, None, threads)[-1]
        self._adopt(opened(path, lambda name: _core.Simulation(
            name, cores, _weakly(self._fields), _weakly(self._forces))), None, {})
        self._is_resumed = True
        return self
