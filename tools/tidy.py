"""tidy.py FLAGS FILE...: runs clang-tidy on C++ files that share their compiler flags.

clang-tidy spends nearly all its time in the standard headers, so files are joined end to end into a
few units, which read those headers once. Files whose private names clash go to another unit.
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FILES_PER_UNIT = 24


def run_joined(files: list[str], command: list[str], flags: list[str]) -> tuple[bool, str]:
    """Whether the command accepts the files as one, and its output in the files' own lines."""
    lines: list[str] = []
    places: list[str] = []
    for index, file in enumerate(files):
        for number, line in enumerate(Path(file).read_text(encoding="utf-8").splitlines(), 1):
            lines.append(re.sub(r"^int main\(", f"int main_{index}(", line))
            places.append(f"{file}:{number}:")
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".cpp") as unit:
        print(*lines, sep="\n", file=unit, flush=True)
        # A file may include its neighbours, and a renamed main() need not return a value.
        extra = [*(f"-iquote{Path(file).parent}" for file in files), "-Wno-return-type"]
        result = subprocess.run([*command, unit.name, *flags, *extra], text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
    output = re.sub(re.escape(unit.name) + r":(\d+):",
                    lambda found: places[int(found[1]) - 1], result.stdout)
    return result.returncode == 0, output


def part_clashing(files: list[str], flags: list[str]) -> list[list[str]]:
    """Groups of the files that each compile as one unit, or else hold a single file."""
    if len(files) == 1:
        return [files]
    compiles, output = run_joined(files, ["clang++", "-fsyntax-only", "-ferror-limit=0"], flags)
    if compiles:
        return [files]
    blamed = set(re.findall(r"^(\S+?):\d+:\d+: error", output, re.MULTILINE))
    moved = [file for file in files[1:] if file in blamed] or files[len(files) // 2:]
    kept = [file for file in files if file not in moved]
    return part_clashing(kept, flags) + part_clashing(moved, flags)


def findings(files: list[str], flags: list[str]) -> str:
    command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy"]
    results = [run_joined(group, command, ["--", *flags]) for group in part_clashing(files, flags)]
    return "".join(output or "clang-tidy failed\n" for clean, output in results if not clean)


def main() -> int:
    flags, files = sys.argv[1].split(), sorted(sys.argv[2:])
    # Neighbours are the likeliest to clash, so they are dealt out like cards.
    units = -(-len(files) // FILES_PER_UNIT)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = "".join(pool.map(lambda first: findings(files[first::units], flags), range(units)))
    print(found, end="")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
