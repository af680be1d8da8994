"""Builds the part of LAPACK that some object files need, as one archive for WebAssembly.

Each routine has a file of its own name. So the symbols that the objects lack name the files to
compile, whose objects lack further symbols, and so on. There is no Fortran compiler for
WebAssembly in Debian, so f2c turns the Fortran into C.
"""

import argparse
import os
import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

C_FOLDERS = ["lapack/LAPACKE/src", "lapack/LAPACKE/utils", "lapack/CBLAS/src", "libf2c2"]
FORTRAN_FOLDERS = ["lapack/SRC", "lapack/BLAS/SRC", "lapack/CBLAS/src", "lapack/INSTALL"]
# The exceptions to the rule of names.
FILE_OF = {
    "RowMajorStrg": "cblas_globals",
    "CBLAS_CallFromC": "cblas_globals",
    "LAPACKE_get_nancheck": "lapacke_nancheck",
}


def source_of(symbol: str, sources: Path) -> Path | None:
    """None for a symbol of another library."""
    if symbol.endswith("_"):
        paths = [sources / folder / f"{symbol[:-1]}.f" for folder in FORTRAN_FOLDERS]
    elif "_" in symbol or symbol in FILE_OF:
        paths = [sources / folder / f"{FILE_OF.get(symbol, symbol.lower())}.c"
                 for folder in C_FOLDERS]
    else:
        paths = []
    return next((path for path in paths if path.exists()), None)


def as_fortran_77(text: str, name: str) -> str:
    """Spells what f2c cannot read as calls, which `as_callable_c` turns into what was meant."""
    text = re.sub(r"(?m)^[*cC!].*\n", "", text)
    text = re.sub(r", *INTENT *\( *\w+ *\) *::", "", text)
    text = re.sub(r"\b(EXIT|CYCLE)\b", r"CALL LOOP\1", text)
    if "RECURSIVE" in text:
        text = text.replace("RECURSIVE ", "").replace(f"CALL {name.upper()}(", "CALL ITSELF(")
    return text


def as_callable_c(text: str, name: str) -> str:
    """WebAssembly checks the signature of each call, and C's callers expect no result from a
    subroutine, where f2c gives an int."""
    text = text.replace("loopexit_();", "break;").replace("loopcycle_();", "continue;")
    text = text.replace("itself_", f"{name}_")
    text = text.replace("/* Subroutine */ int", "void")
    if re.search(rf"(?m)^void {name}_\(", text):
        text = text.replace("return 0;", "return;")
    return text


def translate(fortran: Path) -> str:
    done = subprocess.run(
        ["f2c", "-A", "-a", "-w"],  # prototypes; locals on the stack, for recursion; no warnings
        input=as_fortran_77(fortran.read_text(encoding="utf-8"), fortran.stem),
        capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        raise SystemExit(f"f2c cannot read {fortran}; add its routine to fortran.c\n{done.stderr}")
    return as_callable_c(done.stdout, fortran.stem)


def compiled(source: Path, into: Path, command: list[str]) -> Path:
    target = into / f"{source.stem}.o"
    if target.exists() and target.stat().st_mtime > Path(__file__).stat().st_mtime:
        return target
    if source.suffix == ".f":
        translation = target.with_suffix(".c")
        translation.write_text(translate(source), encoding="utf-8")
        source = translation
    subprocess.run([*command, "-DNO_OVERWRITE", "-c", source, "-o", target], check=True)
    return target


def lacking(objects: list[Path], llvm: Path) -> set[str]:
    def symbols(kind: str) -> set[str]:
        listing = subprocess.check_output(
            [llvm / "llvm-nm", "--extern-only", "--format=just-symbols", kind, *objects], text=True)
        return set(listing.split())

    return symbols("--undefined-only") - symbols("--defined-only")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("--sources", "--into", "--archive", "--llvm"):
        parser.add_argument(option, type=Path, required=True)
    parser.add_argument("--compile", type=shlex.split, required=True)
    parser.add_argument("callers", type=Path, nargs="+")
    given = parser.parse_args()
    given.into.mkdir(parents=True, exist_ok=True)

    made: dict[Path, Path] = {}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        while True:
            symbols = lacking([*given.callers, *made.values()], given.llvm)
            found = (source_of(symbol, given.sources) for symbol in symbols)
            wanted = sorted({path for path in found if path and path not in made})
            if not wanted:
                break
            made.update(zip(wanted, pool.map(
                lambda path: compiled(path, given.into, given.compile), wanted)))
    given.archive.unlink(missing_ok=True)
    subprocess.run([given.llvm / "llvm-ar", "qcs", given.archive, *made.values()], check=True)


if __name__ == "__main__":
    main()
