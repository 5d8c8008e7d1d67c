"""Turns the measurements in report/data/ into the numbers, tables and plots of report.pdf."""
import math
import os
import shutil
import statistics
import subprocess
from pathlib import Path
from typing import Any, Iterable

from publish import best_threads, course_programs, course_seconds, digits, saved, thread_counts

HERE = Path(__file__).resolve().parent
OUT = HERE.parent / "build/report"
Part = dict[str, Any]
Values = dict[str, object]  # what \val{name} stands for in report.tex

ISAS = {"baseline": "128-bit", "avx2": "AVX2", "avx512": "AVX-512"}
TREE_RUNGS = {
    "O0": r"Textbook: pointer tree, recursive walk, \texttt{-O0}", "O3": r"\texttt{-O3}",
    "native": r"\texttt{-O3 -march=native -ffast-math}",
    "arena": "Ours: Morton order, arena, lists; 128-bit, double",
    "groups": "One list for a group of up to {group:.0f}", "leaves": "Leaves of up to {leaf:.0f}",
    "bunches": "One walk for a bunch of groups", "float": "Single precision in the kernel",
    "avx2": "AVX2", "avx512": "AVX-512",
    "series": "A series for the far masses, in groups twice as large",
    "threads": "{threads:.0f} threads"}
DIRECT_RUNGS = {
    "all": r"Textbook: all on all, array of structs, \texttt{-O3}", "pairs": "Each pair once",
    "tiles": "Ours: an array for each field, tiles, 128-bit vectors",
    "avx2": "AVX2, with a corrected estimate of the root", "avx512": "AVX-512",
    "threads": "{threads:.0f} threads"}
SETTINGS = {"leaf 1": "Leaves of 1", "leaf 32": "Leaves of 32", "group 8": "Groups of 8",
            "bunch 1": "One walk for each group", "bits 64": "Double precision throughout"}


def scientific(value: float, decimals: int = 1) -> str:
    mantissa, exponent = f"{value:.{decimals}e}".split("e")
    return rf"\ensuremath{{{mantissa}\cdot10^{{{int(exponent)}}}}}"


def file_name(name: str) -> str:
    return r"\texttt{" + name.replace("_", r"\_") + "}"


def table(rows: Iterable[Iterable[object]]) -> str:
    return "".join(" & ".join(map(str, row)) + r" \\ " for row in rows)


def write_points(name: str, points: Iterable[Iterable[float]]) -> None:
    (OUT / f"{name}.dat").write_text("".join(" ".join(map(str, p)) + "\n" for p in points))


def fit_power(points: list[tuple[float, float]]) -> tuple[float, float]:
    """The exponent and the factor of the least-squares line on logarithmic axes."""
    xs, ys = ([math.log(point[axis]) for point in points] for axis in (0, 1))
    x_mean, y_mean = statistics.mean(xs), statistics.mean(ys)
    slope = (sum((x - x_mean) * (y - y_mean) for x, y in zip(xs, ys))
             / sum((x - x_mean)**2 for x in xs))
    return slope, math.exp(y_mean - slope * x_mean)


def accuracy(part: Part) -> Values:
    for name in ("ours", "textbook"):
        write_points(f"error_{name}", part[name])
    return {"input": file_name(part["input"]), "slope": f"{fit_power(part['ours'])[0]:.1f}",
            "direct": scientific(max(part["direct"], 1e-12), 0),  # the comparer's last digit
            "tight": scientific(part["window"]["0.1"]), "loose": scientific(part["window"]["0.4"])}


def best(part: Part) -> Values:
    tree, cores, threads = part["tree"], part["machine"]["cores"], best_threads(part)
    write_points("error_chosen", [(tree["theta"], tree["error"])])
    values: Values = part["machine"] | {
        "input": file_name(part["input"]), "method": part["method"], "theta": tree["theta"],
        "error": scientific(tree["error"], 2), "threads": threads,
        "seconds": course_seconds(tree["seconds"][threads]),
        "serial": course_seconds(tree["seconds"]["1"]),
        "programs": table(
            (file_name(program["name"]), f"{program['theta']:g}",
             *(course_seconds(program["seconds"][thread_counts(part)[k]]) for k in (0, -1)))
            for program in course_programs(part))}
    for method in ("tree", "direct"):
        seconds = part[method]["seconds"]
        speed = {int(count): seconds["1"] / time for count, time in seconds.items()}
        write_points(f"speed_{method}", [(n, speed[n], min(n, cores)) for n in speed])
        values |= {f"{method} speed-up": f"{speed[cores]:.2f}",
                   f"{method} crowded": f"{speed[16]:.2f}"}
    return values


def rungs(measured: Part, labels: dict[str, str], first: str) -> str:
    rows, before = [], None
    for name, run in measured.items():
        label = labels[name] if "\\" in labels[name] else labels[name].format(**run)
        gain = f"{before / run['seconds']:.2f}" if before else ""
        rows.append((label, f"{run['interactions']:.0f}", digits(1e3 * run["seconds"]), gain,
                     digits(measured[first]["seconds"] / run["seconds"], 2)))
        before = run["seconds"]
    return table(rows)


def ladder(part: Part) -> Values:
    tree, direct, settings, isa = part["tree"], part["direct"], part["settings"], part["isa"]
    kept = settings["kept"]
    extra = tree["float"]["interactions"] / tree["O3"]["interactions"]
    serial_tree, serial_direct = list(tree.values())[-2], list(direct.values())[-2]
    return part | {name: f"{kept[name]:.0f}" for name in ("leaf", "group")} | {
        "input": file_name(part["input"]), "isa": ISAS[isa],
        "tree": rungs(tree, TREE_RUNGS, "O3"), "direct": rungs(direct, DIRECT_RUNGS, "all"),
        "tree gain": digits(tree["O3"]["seconds"] / serial_tree["seconds"], 2),
        "direct gain": digits(direct["all"]["seconds"] / serial_direct["seconds"], 2),
        "extra interactions": f"{100 * (extra - 1):.0f}",
        "settings": table((label, digits(1e3 * settings[name]["seconds"]),
                           digits(1e3 * kept["seconds"]),
                           f"{settings[name]['seconds'] / kept['seconds']:.2f}")
                          for name, label in SETTINGS.items())}


def scaling(part: Part) -> Values:
    values, fits = dict(part), []
    for method in ("tree", "direct"):
        points = [(float(count), run["seconds"]) for count, run in part[method].items()]
        write_points(f"time_{method}", points)
        slope, factor = fit_power(points)
        fits.append(f"{method}_slope = {slope}; {method}_factor = {factor}\n")
        values[f"{method} slope"] = f"{slope:.2f}"
    (OUT / "fits.gp").write_text("".join(fits))
    tree = part["tree"]
    direct_million = part["direct"]["50000"]["seconds"] * (10**6 / 50000)**2
    n_log_n = fit_power([(n, n * math.log(n)) for n in map(float, tree)])[0]
    return values | {
        "n log n": f"{n_log_n:.2f}", "million": digits(tree["1000000"]["seconds"], 2),
        "direct million": digits(direct_million / 60, 2),
        "first interactions": f"{tree['1000']['interactions']:.0f}",
        "last interactions": f"{tree['1000000']['interactions']:.0f}",
        "first ratio": digits(part["direct"]["1000"]["seconds"] / tree["1000"]["seconds"], 2)}


def profile(part: Part) -> Values:
    total = sum(part["seconds"].values())
    return part | {phase: f"{100 * time / total:.1f}" for phase, time in part["seconds"].items()}


def alternatives(part: Part) -> Values:
    walk = part["tree"][0]
    values: Values = {
        method: table((row["variant"], digits(row["ms"]), digits(row["kept_ms"]),
                       f"{row['ms'] / row['kept_ms']:.2f}") for row in part[method])
        for method in ("tree", "direct")}
    return values | {
        "cpu": part["cpu"],
        "interactions": walk["interactions"], "kept interactions": walk["kept_interactions"],
        "group": part["large_groups"]["group"],
        "group error": scientific(part["large_groups"]["pos_maxdiff"])}


def run(*command: str) -> None:
    # With a fixed date, the same measurements give the same file.
    done = subprocess.run(command, cwd=OUT, capture_output=True, text=True, errors="replace",
                          env=os.environ | {"SOURCE_DATE_EPOCH": "0", "TEXINPUTS": f"{HERE}:"})
    if done.returncode != 0:
        raise SystemExit(f"{done.stdout[-2000:]}{done.stderr}{command[0]} failed")


def main() -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    definitions, machines = [], set()
    for convert in (accuracy, best, ladder, scaling, profile, alternatives):
        part = saved(convert.__name__)
        if "machine" in part:
            machines.add(str(part["machine"]))
        definitions += [rf"\defval{{{convert.__name__}/{name}}}{{{value}}}"
                        for name, value in convert(part).items()
                        if not isinstance(value, (dict, list))]
    if len(machines) > 1:
        raise SystemExit("the parts were measured on different machines; run plain `make report`")
    (OUT / "values.tex").write_text("\n".join(definitions) + "\n")

    run("gnuplot", str(HERE / "plots.gp"))
    for _ in range(2):  # the second pass fills in the references
        run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", str(HERE / "report.tex"))
    shutil.copy(OUT / "report.pdf", HERE / "report.pdf")
    print("wrote report/report.pdf")


if __name__ == "__main__":
    main()
