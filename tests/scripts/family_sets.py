"""Checks trustbox on seeded families of programmes and kinked fits, in units from 1e-9 to 1e9.

family_sets.py BUILD-FOLDER SETS-FOLDER [FIRST-SEED]

The second folder holds families.py, which makes each problem and judges its answer.
"""

import runpy
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from pathlib import Path

SEEDS = 50
LEAST_IN_ALL, LEAST_IN_EACH = 0.98, 0.9


def main() -> int:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    program = Path(sys.argv[1]).resolve() / "trustbox"
    families = runpy.run_path(f"{sys.argv[2]}/families.py")
    first = int(sys.argv[3]) if len(sys.argv) == 4 else 0
    total: Counter[str] = Counter()
    worst = 1.0
    for family in families["FAMILIES"]:
        with ThreadPoolExecutor(2) as pool:
            outcomes = Counter(pool.map(families["outcome"], repeat(program), repeat(family),
                                        range(first, first + SEEDS)))
        if outcomes["right"] < SEEDS:
            print(f"{family}: {dict(outcomes)}")
        worst = min(worst, outcomes["right"] / SEEDS)
        total += outcomes
    false = total.total() - total["right"] - total["honest failure"]
    print(f"Families: {total['right']} of {total.total()} right, with {false} false claims")
    passed = total["right"] >= LEAST_IN_ALL * total.total() and worst >= LEAST_IN_EACH
    return 0 if passed and not false else 1


if __name__ == "__main__":
    sys.exit(main())
