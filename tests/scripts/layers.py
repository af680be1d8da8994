"""Checks that includes run one way, and enter a folder only through its one header.

In repl/commands/, whose files share that header, calls must run one way too.

docs/architecture.md describes the layers.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]

# From the bottom up. A name is a folder, or a module: a header with its C file.
LAYERS = """
    solver/ieee solver/objective solver/settings solver/box solver/algebra solver/subproblem
    solver/attempts solver/oracle solver/model solver/landmarks solver/scaling solver/start
    solver/trial solver/verdict solver/verdict/witness solver/result
    solver/methods solver/methods/tuned solver/solver solver/constraints solver/state solver/fit
    solver/optimality solver/global/interval solver/global/enclosure solver/global
    solver/trustbox solver/library
    expr/syntax expr/program expr/derive expr/expansion_setup expr/translate expr/vectors
    expr/expand expr/evaluate expr/enclose expr/fit
    repl/system repl/data repl/session repl/text repl/pictures repl/commands
    repl/script repl/completion repl/events repl/core repl/terminal repl/web
""".split()
# The loop uses the constraints, which in turn start inner runs through solver.h.
LOOP = ["solver/solver.c", "solver/setup.c", "solver/endings.c", "solver/extensions.c",
        "solver/result.c"]
# All of solver/ that the other two may use.
SOLVER_FOR_EXPR = [
    "solver/objective", "solver/algebra", "solver/global/interval", "solver/global/enclosure"]
SOLVER_FOR_REPL = SOLVER_FOR_EXPR + [
    "solver/optimality",
    "solver/settings", "solver/solver", "solver/fit", "solver/global"]


def layer_of(path: Path) -> str:
    if path.as_posix() in LOOP:
        return "solver/state"
    module = path.with_suffix("").as_posix()
    return module if module in LAYERS else path.parent.as_posix()


def objection(user: Path, header: Path) -> str | None:
    upper, lower = layer_of(user), layer_of(header)
    if upper == lower:
        return None
    if upper not in LAYERS or lower not in LAYERS:
        return "one of them is in no layer"
    if LAYERS.index(lower) > LAYERS.index(upper):
        return "that is a higher layer"
    if header.stem != Path(lower).name:
        return f"that is private to {lower}/"
    allowed = {"expr": SOLVER_FOR_EXPR, "repl": SOLVER_FOR_REPL}.get(user.parts[0], LAYERS)
    if header.parts[0] == "solver" and lower not in allowed:
        return "that is private to solver/"
    return None


def circle_in(folder: Path) -> list[str]:
    """Files that each use a function or table of the next, and the last of the first; or []."""
    code = {path.name: re.sub(r'/\*.*?\*/|\'(?:\\.|.)\'|"(?:\\.|[^"\\])*"', "",
                              path.read_text(encoding="utf-8"), flags=re.DOTALL)
            for path in folder.glob("*.c")}
    exported = r"^(?!static|typedef|enum)\w[\w *]*?\b(\w+)(?:\(|\[\] =)"
    home = {name: file for file, text in code.items()
            for name in re.findall(exported, text, re.MULTILINE)}
    uses = {}
    for file, text in code.items():
        own = set(re.findall(r"^static [\w *]*?\b(\w+)\(", text, re.MULTILINE))
        names = set(re.findall(r"(?<![.>\w])\w+", text)) - own
        uses[file] = {home[name] for name in names if name in home} - {file}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def main() -> int:
    faults = 0
    if circle := circle_in(SOURCE / "repl" / "commands"):
        print("these files of repl/commands/ use each other in a circle:", " -> ".join(circle))
        faults += 1
    for folder in ("solver", "expr", "repl"):
        for path in sorted((SOURCE / folder).rglob("*.[ch]")):
            user = path.relative_to(SOURCE)
            for name in re.findall(r'#include "(\w+/.*\.h)"', path.read_text(encoding="utf-8")):
                if reason := objection(user, Path(name)):
                    print(f"{user} includes {name}, but {reason}")
                    faults += 1
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
