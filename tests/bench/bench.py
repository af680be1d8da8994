"""make bench: trustbox beside the paper and beside other solvers, in one run.

bench.py BUILD-FOLDER [table1] [small] [fit] [million] [large] [shapes] [constrained] [global]
         [lab] [library]
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "scripts"))
from reference import read_table, reaches_listed_minimum  # noqa: E402

HERE = Path(__file__).resolve().parent
SAMPLES = HERE.parents[1] / "samples"
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
# A forced kernel for an older processor would slow NumPy.
PEER_ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}


class Timing(NamedTuple):
    seconds: float
    mebibytes: float
    output: str


def timed(command: list[Any], repeats: int = 1, env: dict[str, str] | None = None) -> Timing:
    """The fastest of some runs of a whole process."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output:
            began = time.perf_counter()
            with subprocess.Popen(list(map(str, command)), stdout=output,
                                  stderr=subprocess.DEVNULL, env=env) as process:
                _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
            if status != 0:
                sys.exit(f"this failed: {' '.join(map(str, command))}")
            output.seek(0)
            runs.append(Timing(seconds, usage.ru_maxrss / 1024, output.read()))
    return min(runs)


def solve(build: Path, *arguments: Any, repeats: int = 1) -> tuple[Timing, dict[str, Any]]:
    timing = timed([build / "trustbox", "-q", "--json", *arguments], repeats)
    return timing, json.loads(timing.output)


def table1(build: Path) -> None:
    print("Table 1, evaluations of f and of g. The problems are a reconstruction of the paper's.")
    print("* marks a local minimum other than the lowest known.")
    methods = ["practical", "double", "tuned"]
    print(f"{'':14}{'n':>4}{'CGT, f':>8}" + "".join(f"{m:>12} " for m in ["paper", *methods]))
    cgt_total, totals = 0, [(0, 0)] * 4
    for row in read_table(SAMPLES / "table1/reference.tsv"):
        script = SAMPLES / f"table1/{row['name']}.tb"
        results = [solve(build, f"--set=method={m}", script)[1] for m in methods]
        counts = [(int(row["paper_f_evals"]), int(row["paper_g_evals"]))]
        counts += [(result["f_evals"], result["g_evals"]) for result in results]
        marks = [" " if reaches_listed_minimum(r["f"], row["f_best"]) else "*" for r in results]
        cgt_total += int(row["cgt_f_evals"])
        totals = [(f + more_f, g + more_g) for (f, g), (more_f, more_g) in zip(totals, counts)]
        print(f"{row['name']:14}{row['n']:>4}{row['cgt_f_evals']:>8}"
              + "".join(f"{f:7}{g:5}{mark}" for (f, g), mark in zip(counts, [" ", *marks])))
    print(f"{'total':18}{cgt_total:8}" + "".join(f"{f:7}{g:5} " for f, g in totals))


def library(build: Path) -> None:
    print("Table 1 through callbacks that give f and its gradient only. The problems are a "
          "reconstruction.")
    print("Evaluations and times are geometric means. A solve reaches a listed minimum to 1e-6, "
          "or another.")
    print(f"{'':16}{'solved':>7}{'listed':>7}{'evaluations':>13}{'to reach f':>12}{'ms':>8}")
    solvers = {"libtrustbox": "trustbox", "L-BFGS-B": "lbfgsb", "NLopt L-BFGS": "LD_LBFGS",
               "NLopt SLSQP": "LD_SLSQP"}
    for name, solver in solvers.items():
        solved, listed, evaluations, to_reach, seconds = 0, 0, [], [], []
        for row in read_table(SAMPLES / "table1/reference.tsv"):
            best = float(row["f_best"])
            command = [build / "tests/bench/library", SAMPLES / f"table1/{row['name']}.tb", solver,
                       best + 1e-6 * max(1, abs(best))]
            output = timed(command, env=os.environ | ONE_THREAD).output
            line = next(line for line in output.splitlines() if line.startswith("status"))
            _, status, f, count, to_target, took, local = line.split()  # L-BFGS-B prints too
            ended = status in ("converged", "ended")
            known = ended and reaches_listed_minimum(float(f), row["f_best"], row["f_other"])
            solved += known or (ended and local == "1")
            listed += known
            evaluations.append(int(count))
            to_reach += [int(to_target)] if to_target != "0" else []
            seconds.append(float(took))
        print(f"{name:16}{solved:7}{listed:7}{geometric_mean(evaluations):13.0f}"
              f"{geometric_mean(to_reach):12.0f}{1000 * geometric_mean(seconds):8.2f}", flush=True)


def large(build: Path) -> None:
    print("Large problems, seconds. Ours: the whole process, with the solution as JSON.")
    print("Theirs: the solve alone, on one thread, stopped at the target.")
    print(f"{'':9}{'variables':>10}{'trustbox':>10}{'L-BFGS-B':>10}{'Ipopt':>8}{'speed-up':>10}"
          f"{'cost of f and g':>17}")
    ratios = []
    for row in read_table(SAMPLES / "large/reference.tsv"):
        name, best = row["name"], float(row["f_best"])
        script = SAMPLES / f"large/{name}.tb"
        allowed = 1e-8 * max(1, abs(best))
        timing, result = solve(build, script, repeats=5)
        if abs(result["f"] - best) > allowed:
            sys.exit(f"{name} ended at {result['f']}, not {best}")
        peers = []
        for peer in ("lbfgsb", "ipopt"):
            command = [build / "tests/bench/peers", name, row["n"], peer, best + allowed]
            times = [float(timed(command, env=os.environ | ONE_THREAD).output)]
            while times[0] < 1 and len(times) < 5:
                times.append(float(timed(command, env=os.environ | ONE_THREAD).output))
            peers.append(min(times))
        costs = timed([build / "tests/bench/evaluation", name, row["n"], script]).output.split()
        ratios.append(min(peers) / timing.seconds)
        print(f"{name:9}{result['n']:10}{timing.seconds:10.3f}{peers[0]:10.3f}{peers[1]:8.2f}"
              f"{ratios[-1]:10.1f}{float(costs[1]) / float(costs[0]):11.1f} times", flush=True)
    print(f"{'geometric mean':47}{geometric_mean(ratios):10.1f}")


def peer_numbers(script: str, *arguments: Any) -> list[float]:
    """What a Python peer prints, from the fastest of some runs; the seconds come first."""
    command = [sys.executable, "-B", HERE / script, *arguments]
    runs: list[list[float]] = []
    while len(runs) < 3 and (not runs or runs[0][0] < 1):
        runs.append(list(map(float, timed(command, 1, PEER_ENVIRONMENT).output.split())))
    return min(runs)


def shapes(build: Path) -> None:
    print("Problems that are no grids, seconds. Ours: the whole process.")
    print("SciPy's L-BFGS-B: setting up and solving, stopped at our f; > if it stopped above that.")
    print(f"{'':11}{'variables':>10}{'f':>19}{'trustbox':>10}{'L-BFGS-B':>10}{'speed-up':>10}")
    ratios = []
    for script in sorted(SAMPLES.glob("everyday/*.tb")) + sorted(SAMPLES.glob("structured/*.tb")):
        timing, result = solve(build, script)
        if timing.seconds < 1:
            timing, result = solve(build, script, repeats=4)
        target = result["f"] + 1e-8 * max(1, abs(result["f"]))
        seconds, lowest = peer_numbers("shapes_peer.py", script.stem, target)
        line = f"{script.stem:11}{result['n']:10}{result['f']:19.11g}{timing.seconds:10.3f}"
        if lowest > target:
            print(f"{line}{f'>{seconds:.3f}':>10}", flush=True)
            continue
        ratios.append(seconds / timing.seconds)
        print(f"{line}{seconds:10.3f}{ratios[-1]:10.2f}", flush=True)
    print(f"Over the {len(ratios)} that both solved: {geometric_mean(ratios):.2f} in the geometric "
          f"mean, from {min(ratios):.2f} to {max(ratios):.2f}.")


def constrained(build: Path) -> None:
    print("Large problems with constraints, seconds. Ours: the whole process.")
    print("Ipopt: the solve alone, on one thread, stopped at the target.")
    print(f"{'':9}{'variables':>10}{'constraints':>12}{'MiB':>6}{'trustbox':>10}{'Ipopt':>8}"
          f"{'speed-up':>10}")
    ratios = []
    for row in read_table(SAMPLES / "constrained/reference.tsv"):
        name, best = row["name"], float(row["f_best"])
        timing, result = solve(build, SAMPLES / f"constrained/{name}.tb", repeats=2)
        if abs(result["f"] - best) > 1e-8 * max(1, abs(best)) or result["violation"] > 1e-8:
            sys.exit(f"{name} ended at {result['f']}, not {best}, or is not feasible")
        command = [build / "tests/bench/constrained", name, row["n"], best]
        theirs = float(timed(command, env=os.environ | ONE_THREAD).output.split()[0])
        ratios.append(theirs / timing.seconds)
        print(f"{name:9}{result['n']:10}{len(result['constraints']):12}{timing.mebibytes:6.0f}"
              f"{timing.seconds:10.3f}{theirs:8.2f}{ratios[-1]:10.1f}", flush=True)
    print(f"{'geometric mean':55}{geometric_mean(ratios):10.1f}")


def linear(build: Path) -> None:
    print("Linear programmes, seconds for the whole process, beside SciPy's HiGHS.")
    print(f"{'':9}{'variables':>10}{'constraints':>12}{'trustbox':>10}{'HiGHS':>8}{'speed-up':>10}")
    for name in "packing", "stock":
        timing, result = solve(build, SAMPLES / f"constrained/{name}.tb", repeats=5)
        theirs = timed([sys.executable, "-B", HERE / "highs_peer.py", name], 5, PEER_ENVIRONMENT)
        if abs(result["f"] / float(theirs.output) - 1) > 1e-8:
            sys.exit(f"{name} ended at {result['f']}, not {theirs.output}")
        print(f"{name:9}{result['n']:10}{len(result['constraints']):12}{timing.seconds:10.3f}"
              f"{theirs.seconds:8.3f}{theirs.seconds / timing.seconds:10.1f}", flush=True)


def global_minima(build: Path) -> None:
    print("Global minima, seconds. Ours: the whole process, with the proof.")
    print("SciPy's, with its defaults and the seed 1: the search alone; * marks a miss.")
    peers = ["differential_evolution", "dual_annealing"]
    print(f"{'':13}{'n':>3}{'boxes':>7}{'trustbox':>10}" + "".join(f"{p:>24} " for p in peers))
    ratios: dict[str, list[float]] = {peer: [] for peer in peers}
    misses = dict.fromkeys(peers, 0)
    for row in read_table(SAMPLES / "global/reference.tsv"):
        timing, result = solve(build, SAMPLES / f"global/{row['name']}.tb", repeats=3)
        if not (result["proved"] and reaches_listed_minimum(result["f"], row["f_best"])):
            sys.exit(f"{row['name']} ended at {result['f']}, not {row['f_best']}")
        line = f"{row['name']:13}{row['n']:>3}{result['boxes']:7}{timing.seconds:10.3f}"
        for peer in peers:
            seconds, f = peer_numbers("global_peer.py", row["name"], peer)
            missed = not reaches_listed_minimum(f, row["f_best"])
            misses[peer] += missed
            ratios[peer].append(seconds / timing.seconds)
            line += f"{seconds:24.3f}{'*' if missed else ' '}"
        print(line, flush=True)
    print(f"{'missed':23}{0:10}" + "".join(f"{misses[peer]:24} " for peer in peers))
    print(f"{'speed-up, geometric mean':33}"
          + "".join(f"{geometric_mean(ratios[peer]):24.1f} " for peer in peers))


def million(build: Path) -> None:
    script = SAMPLES / "large/chain.tb"
    small, big = (solve(build, f"-Dn={n}", script, repeats=3)[0] for n in (100000, 1000000))
    print(f"chain with a million variables: {big.seconds:.2f} s, {big.mebibytes:.0f} MiB, "
          f"{big.seconds / small.seconds:.1f} times as long as with 100,000.")


def small(build: Path) -> None:
    ours = timed([build / "trustbox", SAMPLES / "rosenbrock.tb"], 30).seconds
    peer = [sys.executable, HERE / "scipy_peer.py", "rosenbrock"]
    theirs = timed(peer, 5, PEER_ENVIRONMENT).seconds
    print(f"The first sample, whole process: {1000 * ours:.1f} ms; SymPy with SciPy "
          f"{1000 * theirs:.0f} ms; {theirs / ours:.0f} times as fast.")


def fit(build: Path) -> None:
    rows, noise = 1000000, random.Random(1)
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        file.write("t,y\n")
        for t in (10 * k / rows for k in range(rows)):
            y = 3 * math.exp(-2 * t) + 1.5 * math.exp(-0.3 * t) + noise.gauss(0, 0.05)
            file.write(f"{t:.9g},{y:.9g}\n")
        file.flush()
        script = (f'data "{file.name}"; fit y = a*exp(-k*t) + b*exp(-m*t);'
                  "bound a >= 0, b >= 0, k >= 0, m >= 0; start a = 1, b = 1, k = 1, m = 0.1; solve")
        ours, result = solve(build, "-e", script, repeats=3)
        peer = [sys.executable, HERE / "scipy_peer.py", "fit", file.name]
        theirs, *found = min(list(map(float, timed(peer, 1, PEER_ENVIRONMENT).output.split()))
                             for _ in range(3))
    if not all(math.isclose(a, b, rel_tol=1e-5) for a, b in zip(result["x"].values(), found)):
        sys.exit(f"the fits differ: {result['x']} and {found}")
    print(f"Four parameters, a million rows, reading included: {ours.seconds:.2f} s, "
          f"{ours.mebibytes:.0f} MiB; loadtxt with curve_fit {theirs:.2f} s; "
          f"{theirs / ours.seconds:.1f} times as fast.")


def decay(rows: int, noise: random.Random) -> list[str]:
    a, k = noise.uniform(2, 6), noise.uniform(0.3, 1)
    return [f"{t:.6g},{a * math.exp(-k * t) + 1 + noise.gauss(0, 0.05):.6g}\n"
            for t in (10 * row / rows for row in range(rows))]


def beside_lmfit(build: Path, job: str, script: str, *arguments: Any) -> None:
    ours = timed([build / "trustbox", "-q", "--json", "-e", script], 5)
    peer = [sys.executable, "-B", HERE / "lmfit_peer.py", *arguments]
    theirs = timed(peer, 2, PEER_ENVIRONMENT)
    found: list[float] = []
    for result in map(json.loads, ours.output.splitlines()):
        rates, errors = result["x"]["k"], result["std_errors"]["k"]
        for pair in zip(rates, errors) if isinstance(rates, list) else [(rates, errors)]:
            found += pair
    if not all(math.isclose(a, float(b), rel_tol=1e-3)
               for a, b in zip(found, theirs.output.split(), strict=True)):
        sys.exit(f"{job}: the rates or their errors differ from lmfit's")
    print(f"{job}: {ours.seconds:.3f} s; lmfit {theirs.seconds:.2f} s; "
          f"{theirs.seconds / ours.seconds:.1f} times as fast.", flush=True)


def lab(build: Path) -> None:
    print("Decays with standard errors, whole process. lmfit is given starts, and trustbox none.")
    noise = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "groups.csv")
        table.write_text("g,t,y\n" + "".join(
            f"{group},{row}" for group in range(1, 201) for row in decay(20, noise)))
        beside_lmfit(build, "200 groups of 20 rows, with a shared offset",
                     f'data "{table}"; fit y = a[g]*exp(-k[g]*t) + c; solve', "groups", table)
        paths = [Path(folder, f"run{k:02}.csv") for k in range(50)]
        for path in paths:
            path.write_text("t,y\n" + "".join(decay(100, noise)))
        beside_lmfit(build, "50 files of 100 rows, a fit for each",
                     f'data "{folder}/run*.csv"; fit y = a*exp(-k*t) + c by file; solve',
                     "files", *paths)


def main() -> None:
    # Those that report memory go before any that makes this process large: a child inherits that.
    parts = {"table1": table1, "library": library, "small": small, "fit": fit, "lab": lab,
             "million": million, "constrained": constrained, "large": large,
             "linear": linear, "shapes": shapes, "global": global_minima}
    for name in sys.argv[2:] or parts:
        parts[name](Path(sys.argv[1]).resolve())
        print(flush=True)


if __name__ == "__main__":
    main()
