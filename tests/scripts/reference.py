"""Reference tables, for the tests and the benchmark."""

import csv
from pathlib import Path


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        lines = (line for line in file if not line.startswith("#"))
        return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def reaches_listed_minimum(f: float, *listed: str) -> bool:
    """Is f within 1e-6 of one of the values? Each argument lists some, with commas."""
    values = [float(value) for text in listed for value in text.split(",") if value]
    return any(abs(f - value) <= 1e-6 * max(1, abs(value)) for value in values)
