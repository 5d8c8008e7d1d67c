"""Has the makefiles build the extension and gal, and puts them in the wheel."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

ROOT = Path(__file__).resolve().parent
FOLDER = "build/python"


def make(target: str) -> None:
    program = shutil.which("gmake") or shutil.which("make")
    if program is None:
        raise CompileError("galsim needs GNU Make: install the package make")
    jobs = [] if "-j" in os.environ.get("MAKEFLAGS", "") else [f"-j{os.cpu_count() or 1}"]
    command = [program, "--silent", *jobs, target, f"PYTHON={sys.executable}",
               f"BIN={FOLDER}/", "MPICC="]
    if subprocess.run(command, cwd=ROOT, close_fds=False).returncode != 0:
        raise CompileError(f"`make {target}` failed; its message is above")


class BuildWithMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        # The builds before and after this one may be for another Python.
        stamp = ROOT / FOLDER / "nanobind/copied"
        stamp.unlink(missing_ok=True)
        make("python-headers")
        try:
            make("python-binaries")
        finally:
            stamp.unlink(missing_ok=True)
        super().run()

    def build_extension(self, extension: Extension) -> None:
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / FOLDER / "_core.so", target)


class CopyGal(Command):  # type: ignore[misc]
    """In place of build_scripts, which takes every script for text."""

    def initialize_options(self) -> None:
        self.build_dir = ""
        self.executable = None
        self.force = False

    def finalize_options(self) -> None:
        self.build_dir = self.get_finalized_command("build").build_scripts

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        self.run_command("build_ext")
        os.makedirs(self.build_dir, exist_ok=True)
        shutil.copy(ROOT / FOLDER / "gal", self.build_dir)


setup(
    version=re.findall(r'version = "(.*)";', (ROOT / "include/galsim_version.h").read_text())[0],
    ext_modules=[Extension("galsim_nbody._core", sources=[])],
    scripts=["gal"],
    cmdclass={"build_ext": BuildWithMake, "build_scripts": CopyGal},
)
