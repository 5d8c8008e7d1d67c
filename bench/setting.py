"""What the measurements run on: the programs, the galaxies and the machine. Make passes them in."""
import os
import platform
import shlex
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("GALSIM_BUILD", "build/release")
COURSE_DATA = os.environ.get("GALSIM_DATA", "")
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def quoted(path: Path) -> str:
    return shlex.quote(str(path))


def output_of(command: str, folder: str = ".") -> str:
    run = subprocess.run(shlex.split(command), cwd=folder, stdout=subprocess.PIPE, text=True)
    if run.returncode != 0:
        raise SystemExit(f"this failed: {command}")
    return run.stdout


def galaxy(count: int) -> Path:
    """The course's galaxy of this size if its data is at hand, or else ours."""
    if COURSE_DATA:
        return ROOT / COURSE_DATA / f"input_data/ellipse_N_{count:05}.gal"
    return ROOT / f"input_data/galaxy_{count}.gal"


def reference(count: int) -> Path:
    """That galaxy after 200 steps of the direct sum."""
    if COURSE_DATA:
        return ROOT / COURSE_DATA / f"ref_output_data/ellipse_N_{count:05}_after200steps.gal"
    return ROOT / f"ref_output_data/galaxy_{count}_step200.gal"


def make_galaxy(count: int, folder: str) -> Path:
    path = Path(folder, f"{count}.gal")
    output_of(f"{quoted(BUILD / 'make_data')} {count} {quoted(path)}")
    return path


def galsim(count: int, steps: int, theta: float, threads: int = 1,
           program: Path = ROOT / "galsim") -> str:
    return f"{quoted(program)} {count} {quoted(galaxy(count))} {steps} 1e-5 {theta} 0 {threads}"


def supported_isas() -> list[str]:
    """Narrowest first."""
    probe = f"{quoted(ROOT / 'galsim')} 2 {quoted(ROOT / 'input_data/planets_2.gal')} 0 1e-5 0"
    with tempfile.TemporaryDirectory() as folder:
        return [isa for isa in ("baseline", "avx2", "avx512")
                if subprocess.run(f"GALSIM_ISA={isa} {probe}", shell=True, cwd=folder,
                                  capture_output=True).returncode == 0]


def pos_maxdiff(command: str, count: int) -> float:
    """How far the result.gal that a command writes is from the reference."""
    with tempfile.TemporaryDirectory() as folder:
        output_of(command, folder)
        comparer = quoted(ROOT / "compare_gal_files")
        printed = output_of(f"{comparer} {count} result.gal {quoted(reference(count))}", folder)
    return float(printed.split()[-1])


def saved_theta() -> float:
    return float((ROOT / "best_timing.txt").read_text().splitlines()[2])


def cpu_model() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    fields = {key.strip(): value.strip() for key, _, value in (x.partition(":") for x in lines)}
    name = fields.get("model name", platform.machine())
    # Virtual machines hide the model's number from its name.
    if "cpu family" in fields and not any(letter.isdigit() for letter in name):
        name += f" (family {fields['cpu family']}, model {fields['model']})"
    return name


def compiler() -> str:
    name = os.environ.get("GALSIM_CXX", "g++")
    return f"{name} {output_of(f'{name} -dumpfullversion -dumpversion').strip()}"


def machine() -> dict[str, object]:
    return {"cpu": cpu_model(), "cores": CORES, "compiler": compiler(),
            "flags": os.environ.get("GALSIM_FLAGS", "")}
