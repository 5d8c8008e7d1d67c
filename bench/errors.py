"""Plots the time of one force evaluation against its error, for gal and its peers.

With `gal` it first measures its rows of the table, and with --peer those of a peer.
"""
import argparse
import csv
import os
import subprocess
import tempfile

from forces import checked, forces, seconds
from timing import in_turn

TABLE = "bench/time_against_error.csv"
PICTURE = "docs/images/time_against_error.png"
COLUMNS = ["program", "setting", "yardsticks", "median_error", "p99_error"]
Row = dict[str, str]


def measure(options: argparse.Namespace, file: str) -> list[Row]:
    commands = {"yardstick": options.yardstick.format(file=file)}
    errors = {}
    for accuracy in (1e-2, 5e-3, 2e-3, 7e-4, 2e-4):
        name = f"galsim,accuracy {accuracy}"
        commands[name] = forces(os.path.abspath(options.gal), file, accuracy, 1)
        facts = checked(forces(options.gal, file, accuracy, 2))
        errors[name] = [facts["median_error"], facts["p99_error"]]
    for program, setting, line in options.peer:
        name = f"{program},{setting}"
        commands[name] = line.format(file=file, check=0)
        output = subprocess.check_output(line.format(file=file, check=1000).split(), text=True)
        errors[name] = [float(word) for word in output.split()[1:3]]
    runs = in_turn(commands, options.rounds, seconds)
    return [dict(zip(COLUMNS, [*name.split(","),
                               f"{runs[name].median / runs['yardstick'].median:.3f}",
                               f"{median:.1e}", f"{p99:.1e}"]))
            for name, (median, p99) in errors.items()]


def draw(rows: list[Row]) -> None:
    programs = list(dict.fromkeys(row["program"] for row in rows))
    script = [f"set terminal pngcairo size 1000,440 font ',11' noenhanced; set output '{PICTURE}'",
              "set logscale xy; set format x '%.0e'; set grid; set yrange [0.05:3]",
              "set key bottom left",
              "set ytics (0.05,0.1,0.2,0.5,1,2); set ylabel 'time, in yardsticks'",
              "set multiplot layout 1,2 title 'One million Plummer particles, one thread'"]
    for column, label in (("median_error", "median error"), ("p99_error", "99th percentile")):
        curves = ", ".join(f"'-' with linespoints lw 2 pt {5 + 2 * k} ps 1.3 title '{program}'"
                           for k, program in enumerate(programs))
        script += [f"set xlabel '{label}'", f"plot {curves}"]
        for program in programs:
            script += [f"{row[column]} {row['yardsticks']}" for row in rows
                       if row["program"] == program] + ["e"]
    script.append("unset multiplot")
    subprocess.run(["gnuplot"], input="\n".join(script), text=True, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gal", nargs="?")
    parser.add_argument("--yardstick", help="its command line, with {file}")
    parser.add_argument("--peer", nargs=3, action="append", default=[],
                        metavar=("NAME", "SETTING", "LINE"),
                        help="LINE has {file} and {check}; it prints seconds, median and 99%%")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with open(TABLE, encoding="ascii") as table:
        rows = list(csv.DictReader(table))
    if options.gal and options.yardstick:
        with tempfile.TemporaryDirectory() as folder:
            file = f"{folder}/sphere.particles"
            subprocess.run([options.gal, "generate", "plummer", "-n", "1000000", "-o", file],
                           check=True, capture_output=True)
            fresh = measure(options, file)
        measured = {row["program"] for row in fresh}
        rows = fresh + [row for row in rows if row["program"] not in measured]
        with open(TABLE, "w", encoding="ascii") as table:
            writer = csv.DictWriter(table, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
    draw(rows)


if __name__ == "__main__":
    main()
