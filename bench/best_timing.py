"""Measures the course case at the largest theta that meets the target: writes best_timing.txt."""
from setting import CORES, ROOT, cpu_model, galaxy, galsim
from theta import error_at, largest_theta
from timing import in_turn

COUNT, STEPS, ROUNDS = 5000, 100, 25


def write_best_timing() -> dict[str, object]:
    theta = largest_theta()
    counts = {1, CORES} | {2**k for k in range(CORES.bit_length())}
    runs = in_turn({str(threads): galsim(COUNT, STEPS, theta, threads) for threads in counts},
                   ROUNDS)
    threads = min(runs, key=lambda name: min(runs[name].seconds))
    best, serial = min(runs[threads].seconds), min(runs["1"].seconds)
    for path, seconds in (("best_timing.txt", best),
                          ("report/data/best_timing_one_thread.txt", serial)):
        (ROOT / path).write_text(f"{seconds:.3f}\n{cpu_model()}\n{theta}\n")
    print(f"{galaxy(COUNT).name}, {STEPS} steps, theta {theta}: {best:.3f} s on {threads} "
          f"thread(s), {serial:.3f} s on one")
    return {"input": galaxy(COUNT).name, "rounds": ROUNDS, "theta": theta, "error": error_at(theta),
            "threads": int(threads), "seconds": best, "serial": serial}


if __name__ == "__main__":
    write_best_timing()
