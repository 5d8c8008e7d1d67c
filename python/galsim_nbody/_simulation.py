"""Moving particles through time."""
from __future__ import annotations

import copy
import math
import os
import warnings
import weakref
from time import monotonic
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np

from . import _core
from ._arrays import Floats, Path, number, path_bytes, word
from ._external import Callback, CustomField, fields_from
from ._files import opened, time_in, write
from ._forces import method_options
from ._locks import FILES, Lock
from ._objections import after_run, lacks_self_gravity, require_usable
from ._particles import (G_of, Particles, from_file, softening_for, to_columns, to_description,
                         whole_numbers, with_columns, without_columns)
from ._progress import ProgressBar
from ._units import GRAVITY, TIME

_SECONDS_A_SLICE = 0.1  # between looks at the progress and at Ctrl-C
_SECONDS_A_CHECKPOINT = 60.0
_WORK_PER_SAVE = 30  # a saved state or a checkpoint costs at most this part of the time
_SLIVER = 1e-6  # of an interval: too little to be one of its own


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


def _write_snapshot(folder: Path, index: int, particles: Particles) -> int:
    """Under the first number from `index` on that no other time has."""
    while True:
        path = os.path.join(os.fsdecode(folder), f"snapshot_{index:06}.hdf5")
        if not os.path.exists(path) or time_in(path) == particles.time:
            write(path, particles)
            return index
        index += 1


class Simulation:
    """A copy of some particles, which moves under their own gravity and any external fields.

    Parameters
    ----------
    particles : Particles
    softening, law, G
        As for a `Solver`, and the particles' own by default. The softening may also be a dict from
        types to lengths.
    accuracy, method, theta, order, threads
        As for a `Solver`.
    integrator : "auto", "block", "radau", "leapfrog" or "euler"
        "auto" is the leapfrog if `dt` is given; otherwise radau where a few bodies hold nearly all
        the mass and for small clusters of point masses, and block steps for the rest.
    dt : a time
        A fixed step, or the longest of "block". Without it the integrator chooses.
    step_accuracy : from 0.001 to 1
        Smaller gives shorter steps.
    external : ExternalField, CustomField, a function for one, or a list of those
        A string such as "hernquist:mass=1,scale=2" serves too.
    as_is
        Runs particles whose file asks for physics that is left out, such as gas or a cosmology.

    All values are in the particles' units. If those are known, arguments may be quantities.
    Pickled, copied or resumed from a checkpoint, a simulation goes on with the same bits.
    """

    def __init__(self, particles: Particles, *, softening: Any = None, law: str | None = None,
                 G: Any = None, accuracy: float | None = None, method: str = "auto",
                 theta: float | None = None, order: int | None = None, threads: int | None = None,
                 integrator: str = "auto", dt: Any = None, step_accuracy: float | None = None,
                 external: Any = None, as_is: bool = False) -> None:
        if not isinstance(particles, Particles):
            raise TypeError(f"particles must be Particles, not {type(particles).__name__}")
        given, units = copy.copy(particles), particles.units
        fields = fields_from(external, units)
        require_usable(particles, moves=True, as_is=as_is, gives_G=G is not None,
                       gives_softening=softening is not None, gives_field=bool(fields))
        given.softening = softening_for(given, given.softening if softening is None else softening)
        given.law = word(law or given.law or "plummer", "law")
        given.G = G_of(given) if G is None else number(G, "G", GRAVITY, units)
        if given.types is not None:
            given.types = whole_numbers(given.types, "types", len(given)).copy()
        time = number(given.time, "time", TIME, units)
        self._set_up(
            given, method_options(method, accuracy, theta, order, threads),
            (None if dt is None else number(dt, "dt", TIME, units),
             None if step_accuracy is None else number(step_accuracy, "step_accuracy"),
             not (fields and lacks_self_gravity(particles))),
            fields,
            {"start_time": time, "start_totals": {}, "until": None, "interval": None},
            _core.State(to_columns(given), word(integrator, "integrator"), time, 0, True, {}, {}))
        if doubt := self._engine().doubt():
            warnings.warn(doubt, stacklevel=2)

    def _set_up(self, like: Particles, method: tuple[Any, ...], steps: tuple[Any, Any, bool],
                fields: list[str | CustomField], plan: dict[str, Any], state: _core.State) -> None:
        self._like = without_columns(like)
        self._like._description = dict(like._description, objections=after_run(like, bool(fields)))
        self._method, self._steps, self._fields, self._plan = method, steps, fields, dict(plan)
        softening = like.softening if isinstance(like.softening, float) else 0.0
        self._options = _core.Options(str(like.law), softening, G_of(like), *method)
        # The engine holds the callbacks weakly, since the garbage collector cannot see into it.
        self._callbacks = [field if isinstance(field, str)
                           else Callback(field, like.dim, like.units) for field in fields]
        self._stepping = _core.Stepping(*steps, [
            field if isinstance(field, str) else weakref.proxy(field) for field in self._callbacks])
        self._lock = Lock("the simulation", waits=False)
        self._saved: _core.State | None = state  # to go back to, if a step is cut short
        self._live: _core.Simulation | None = None
        self._save_due = 0.0
        self._status = self._engine().status()
        self._saved = None

    def _engine(self) -> _core.Simulation:
        if self._live is None:
            assert self._saved is not None
            self._live = _core.Simulation(self._saved, self._options, self._stepping)
        return self._live

    def __getstate__(self) -> tuple[Any, ...]:
        with self._lock:
            state = self._engine().save().values()
        return self._like, self._method, self._steps, self._fields, self._plan, state

    def __setstate__(self, values: tuple[Any, ...]) -> None:
        like, method, steps, fields, plan, state = values
        self._set_up(like, method, steps, fields, plan, _core.State(*state))

    def __repr__(self) -> str:
        return (f"<Simulation: {self.integrator}, at time {self.time:.15g} "
                f"after {self.step:,} steps>")

    @property
    def time(self) -> float:
        """The time that it has reached."""
        return self._status[0]

    @property
    def step(self) -> int:
        """The number of steps so far."""
        return self._status[1]

    @property
    def integrator(self) -> str:
        """The integrator in use; never "auto"."""
        return self._status[3]

    @property
    def particles(self) -> Particles:
        """A copy of the particles as they are now, in their first order."""
        self._warn_if_within_a_step()
        with self._lock:
            particles = with_columns(self._like, self._engine().columns())
        particles.time = self.time
        return particles

    @property
    def energy(self) -> float:
        """The total energy, with the external fields' share. It costs a force evaluation."""
        return self.totals().energy

    def totals(self) -> Totals:
        """The energies and momenta. They cost a force evaluation."""
        if any(isinstance(field, CustomField) and not field.potential for field in self._fields):
            raise ValueError("the energy needs the potential of every external field: "
                             "give CustomField(acceleration, potential)")
        self._warn_if_within_a_step()
        sums = self._safely(lambda engine: engine.totals(), saves=True)
        self._drop_saved()
        return Totals(sums["kinetic"], sums["potential"], np.array([sums["p" + a] for a in "xyz"]),
                      np.array([sums["l" + a] for a in "xyz"]))

    def _warn_if_within_a_step(self) -> None:
        if not self._status[2]:
            warnings.warn("the run was stopped within a block step, so the particles are of "
                          "different times; run() finishes it", RuntimeWarning, stacklevel=3)

    def _safely(self, call: Callable[[_core.Simulation], Any], saves: bool) -> Any:
        """If the call is cut short, the simulation goes back to the state that was saved last."""
        with self._lock:
            engine = self._engine()
            if saves or self._saved is None:
                began = monotonic()
                self._saved, self._saved_status = engine.save(), engine.status()
                self._save_due = began + _WORK_PER_SAVE * (monotonic() - began)
            try:
                self._live = None  # also for the child of a fork in another thread
                result = call(engine)
                self._live = engine
            except _core.CollapseError:  # it comes between two steps
                self._live = engine
                raise
            finally:
                self._status = engine.status() if self._live else self._saved_status
            return result

    def _drop_saved(self) -> None:
        with self._lock:
            if self._live is not None:
                self._saved = None

    def run(self, until: Any = None, *, interval: Any = None, snapshots: Path | None = None,
            checkpoint: Path | None = None, progress: bool | None = None) -> None:
        """Goes forwards or backwards to exactly the time `until`.

        Parameters
        ----------
        until : a time
            By default that of the latest run, which was stopped or has been resumed.
        interval : a time
            All particles are brought together at its multiples, counted from the first time.
        snapshots : a folder
            It gets an HDF5 file at each of those times, or at the start and the end. A file
            that is there already is replaced only by one of the same time.
        checkpoint : a file for `Simulation.resume` and `gal resume`
            It is written at those times, about once a minute, and on Ctrl-C.
        progress
            Whether to show a bar. By default it shows in a terminal and in a notebook.

        After Ctrl-C or an error, the simulation is at the end of a recent step and can go on. A
        `CollapseError` names the pair whose step has shrunk to nothing.
        """
        if snapshots is not None:
            os.makedirs(snapshots, exist_ok=True)
        written = -1
        for index in self._stops(until, interval, checkpoint, progress):
            if snapshots is not None:
                written = _write_snapshot(snapshots, max(index, written + 1), self.particles)

    def snapshots(self, until: Any = None, interval: Any = None, *,
                  progress: bool | None = None) -> Iterator[Particles]:
        """Runs as `run` does, and yields the particles now, after each interval and at the end."""
        for _ in self._stops(until, interval, None, progress):
            yield self.particles

    def _stops(self, until: Any, interval: Any, checkpoint: Path | None,
               progress: bool | None) -> Iterator[int]:
        """Runs, and yields a number for each snapshot."""
        until, interval = self._aim(until, interval)
        bar = ProgressBar(self.time, until, progress)
        try:
            for index, stop in self._timetable(until, interval):
                self._go_to(stop, bar, checkpoint)
                if checkpoint is not None:
                    self.save(checkpoint)
                yield self.step if index is None else index
        except KeyboardInterrupt:
            if checkpoint is not None:
                self.save(checkpoint)
            raise
        finally:
            bar.close(self.time)

    def _aim(self, until: Any, interval: Any) -> tuple[float, float | None]:
        plan, units = self._plan, self._like.units
        if until is None:
            until, interval = plan["until"], plan["interval"] if interval is None else interval
            if until is None:
                raise TypeError("the first run needs the time to run until")
        until = number(until, "until", TIME, units)
        if interval is not None:
            interval = number(interval, "interval", TIME, units)
            if not interval > max(abs(until), abs(self.time), abs(plan["start_time"])) * 2**-46:
                raise ValueError("interval must be above 0, and long enough to move the time, "
                                 f"not {interval}")
        if not plan["start_totals"]:  # from which `gal resume` reports the drift
            plan["start_totals"] = self._safely(lambda engine: engine.totals(), saves=True)
        plan.update(until=until, interval=interval)
        return until, interval

    def _timetable(self, until: float,
                   interval: float | None) -> Iterator[tuple[int | None, float]]:
        """The times to stop at, each with its count of intervals. They are those of `gal run`."""
        now, start = self.time, self._plan["start_time"]
        if interval is None:
            if self._status[2] and now != until:
                yield None, now
            yield None, until
            return
        stride = math.copysign(interval, until - now)
        first = math.ceil((now - start) / stride - _SLIVER)
        last = math.ceil((until - start) / stride - _SLIVER)
        if not self._status[2]:  # the step in progress must end at the time that it aimed for
            first = math.ceil((now - start) / stride)
        for index in range(first, last):
            time = start + index * stride
            is_now = self._status[2] and abs(time - now) < _SLIVER * interval
            yield abs(index), now if is_now else time
        yield abs(last), until

    def _go_to(self, stop: float, bar: ProgressBar, checkpoint: Path | None) -> None:
        checkpoint_due = monotonic() + _SECONDS_A_CHECKPOINT
        has_arrived = self.time == stop and self._status[2]
        while not has_arrived:
            has_arrived = self._safely(lambda engine: engine.run_for(stop, _SECONDS_A_SLICE),
                                       saves=monotonic() >= self._save_due)
            bar.update(self.time)
            if checkpoint is not None and monotonic() >= checkpoint_due:
                began = monotonic()
                self.save(checkpoint)
                cost = monotonic() - began
                checkpoint_due = began + max(_SECONDS_A_CHECKPOINT, _WORK_PER_SAVE * cost)
        self._drop_saved()

    def save(self, path: Path) -> None:
        """Writes a checkpoint, an HDF5 file for `Simulation.resume`.

        `gal resume` takes it too, and writes its result beside it, as NAME_end.hdf5.
        """
        name = path_bytes(path)
        run = dict(self._plan, output=os.path.splitext(name)[0] + b"_end.hdf5")
        if run["until"] is None:
            run["until"] = self.time
        types = self._like.types
        description = to_description(self._like, 0 if types is None else len(types))
        with self._lock, FILES:
            _core.write_checkpoint(name, self._engine().save(), self._options, self._stepping,
                                   description, run)

    @classmethod
    def resume(cls, path: Path, *, external: Any = None, threads: int | None = None) -> Simulation:
        """The simulation in a checkpoint of `save`, `run` or `gal run`. `run()` then finishes it.

        A file cannot keep fields written in Python: give those again in `external`, in order.
        """
        state, description, run = opened(path, _core.read_checkpoint)
        del description["warnings"]
        like = from_file(state.values()[0], description)
        own = fields_from(external, like.units)
        missing = run["external"].count("")
        if len(own) != missing:
            raise ValueError(f"the checkpoint needs {missing} field(s) written in Python, "
                             f"but external has {len(own)}")
        if run["instruction_set"] != _core.instruction_set():
            warnings.warn(f"the run began with {run['instruction_set']} and goes on with "
                          f"{_core.instruction_set()}, so its last bits will differ", stacklevel=2)
        simulation = cls.__new__(cls)
        simulation._set_up(
            like,
            method_options(run["method"], run["accuracy"], run["theta"], run["order"], threads),
            (run["dt"], run["step_accuracy"], run["has_self_gravity"]),
            [text or own.pop(0) for text in run["external"]],
            {key: run[key] for key in ("start_time", "start_totals", "until", "interval")}, state)
        return simulation
