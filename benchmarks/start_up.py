"""What a user waits for: the light commands, and the first `make run` with nothing compiled.

It prints its rows of the table in docs/performance.md.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

HEAVY = {"numba": "Numba", "mesa": "Mesa", "scipy": "SciPy"}
LIGHT_COMMANDS = ["--help", "list", "check norway"]
MAKE_RUN = [
    "run norway",
    "run scheme-comparison --runs 32",
    "report out/norway",
    "report out/scheme-comparison",
]


def hydrosim(command, *python_options, **how):
    """Run a command in a new process. Returns its seconds and its standard error."""
    arguments = [sys.executable, *python_options, "-m", "hydrosim", *command.split()]
    start = time.perf_counter()
    done = subprocess.run(arguments, capture_output=True, check=True, **how)
    return time.perf_counter() - start, done.stderr.decode(errors="replace")


def heavy_imports(command):
    """Those of the heavy libraries that a command imports."""
    lines = hydrosim(command, "-X", "importtime")[1].splitlines()
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}
    return [name for package, name in HEAVY.items() if package in packages]


def make_run(cache):
    """The seconds that the commands of `make run` take, and what they say on standard error."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    with tempfile.TemporaryDirectory() as folder:
        steps = [hydrosim(command, cwd=folder, env=environment) for command in MAKE_RUN]
    return sum(seconds for seconds, _ in steps), "".join(said for _, said in steps)


def main():
    """Time each, and print the rows."""
    for command in LIGHT_COMMANDS:
        imported = ", ".join(heavy_imports(command)) or "no heavy library"
        seconds = statistics.median(hydrosim(command)[0] for _ in range(5))
        print(f"| `hydrosim {command}`: {seconds:.2f} s | | imports {imported} |")
    with tempfile.TemporaryDirectory() as cache:
        (first, said), (second, _) = make_run(cache), make_run(cache)
    notice = "and says that it compiles" if "compiles" in said else "without a word on compiling"
    against = f"The second: {second:.0f} s"
    print(f"| The first `make run` | {against} | {first:.0f} s, {notice} |")


if __name__ == "__main__":
    main()
