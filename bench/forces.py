"""Times one force evaluation on a Plummer sphere, build included, for gal and its peers."""
import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from publish import Record, conditions, error_text, seconds_text, thread_counts, thread_headings
from setting import CORES, ROOT, machine, output_of, quoted
from timing import in_turn, report, report_heading

PICTURE = ROOT / "docs/images/time_against_error.png"
SAMPLE = 1000  # particles that are compared with the direct sum


def printed(output: str) -> list[float]:
    """Seconds, then any median and 99th-percentile error: from our JSON, or a peer's numbers."""
    if not output.startswith("{"):
        return [float(word) for word in output.split()]
    facts = json.loads(output)
    return [facts[key] for key in ("seconds", "median_error", "p99_error") if key in facts]


def seconds(output: str) -> float:
    return printed(output)[0]


def measure(options: argparse.Namespace, file: str) -> Record:
    ours = (f"{options.gal} forces {{file}} --softening {options.softening} "
            "--threads {threads} --json")
    timed, checked = {}, {}
    for accuracy in options.accuracies:
        key = ("galsim", f"--accuracy {accuracy}")
        timed[key] = f"{ours} {key[1]}"
        checked[key] = f"{timed[key]} --check {{check}}"
    for name, setting, line in options.peer:
        timed[name, setting] = checked[name, setting] = line

    counts = sorted({1, CORES})
    runs = in_turn({f"{key} {threads}": line.format(file=file, threads=threads, check=0)
                    for key, line in timed.items() for threads in counts}, options.rounds, seconds)
    rows: list[dict[str, Any]] = []
    for key, line in checked.items():
        _, median, p99 = printed(output_of(line.format(file=file, threads=CORES, check=SAMPLE)))
        rows.append({"name": key[0], "setting": key[1], "median_error": median, "p99_error": p99,
                     "seconds": {str(n): runs[f"{key} {n}"].median for n in counts},
                     "peak_bytes": runs[f"{key} 1"].peak_bytes})
    return {"machine": machine(), "count": options.count, "softening": options.softening,
            "method": f"the median of {options.rounds} runs", "rows": rows}


def print_table(record: Record) -> None:
    report_heading("Program", "Setting", "Median error", "99th percentile",
                   *thread_headings(record), "Peak memory")
    for row in record["rows"]:
        report(row["name"], f"`{row['setting']}`", error_text(row["median_error"]),
               error_text(row["p99_error"]),
               *(seconds_text(row["seconds"][n]) for n in thread_counts(record)),
               f"{row['peak_bytes'] / 1e6:.0f} MB")
    print(f"\n{conditions(record)} N is {record['count']:,}, "
          f"and the softening {record['softening']}.")


def draw(record: Record) -> None:
    rows = record["rows"]
    names = list(dict.fromkeys(row["name"] for row in rows))
    times = [row["seconds"]["1"] for row in rows]
    ticks = ",".join(f"{digit}e{power}" for power in range(-3, 3) for digit in (1, 2, 5))
    script = [f"set terminal pngcairo size 1000,440 font ',11' noenhanced; set output '{PICTURE}'",
              "set logscale xy; set format x '%.0e'; set grid; set key top right; set rmargin 4",
              f"set yrange [{min(times) / 1.5}:{max(times) * 2}]",
              f"set ytics ({ticks}); set format y '%g'; set ylabel 'seconds'",
              f"set multiplot layout 1,2 title '{record['count']:,} Plummer particles, one thread'"]
    for column, label in (("median_error", "median error"), ("p99_error", "99th percentile")):
        curves = ", ".join(f"'-' with linespoints lw 2 pt {5 + 2 * k} ps 1.3 title '{name}'"
                           for k, name in enumerate(names))
        script += [f"set xlabel '{label}'", f"plot {curves}"]
        for name in names:
            script += [f"{row[column]} {row['seconds']['1']}" for row in rows
                       if row["name"] == name] + ["e"]
    script.append("unset multiplot")
    subprocess.run(["gnuplot"], input="\n".join(script), text=True, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", type=lambda path: quoted(Path(path).resolve()))
    parser.add_argument("--peer", nargs=3, action="append", default=[],
                        metavar=("NAME", "SETTING", "LINE"),
                        help="LINE has {file}, {threads} and {check}; it prints its seconds and, "
                             "unless check is 0, its median and 99%% errors on that many particles")
    parser.add_argument("--accuracies", nargs="+", default=["1e-2", "1e-3", "1e-4", "1e-6"])
    parser.add_argument("--softening", default="0", help="ours; a peer's belongs in its LINE")
    parser.add_argument("--count", type=int, default=10**6)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--save", action="store_true", help="draw the picture of docs/figures.md")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file = quoted(Path(folder, "sphere.particles"))
        output_of(f"{options.gal} generate plummer -n {options.count} -o {file}")
        record = measure(options, file)
    print_table(record)
    if options.save:
        draw(record)


if __name__ == "__main__":
    main()
