"""Install hydrosim into a clean environment outside the checkout, and use it from there.

python scripts/check_install.py SOURCE...   (a wheel, an sdist, or git+file://...)
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

RESULTS = "små kraft"
COMMANDS = [
    ["run", "norway-2026", "--out", RESULTS, "--runs", "2", "--workers", "2"],
    ["sql", RESULTS, "wave_peaks"],
    ["report", RESULTS],
]


def check(source: str) -> None:
    with tempfile.TemporaryDirectory(prefix="vann på ") as folder:
        venv.create(Path(folder, "venv"), with_pip=True)
        programs = Path(folder, "venv", "Scripts" if os.name == "nt" else "bin")
        subprocess.run([programs / "python", "-m", "pip", "install", "--quiet", source], check=True)
        for command in COMMANDS:
            subprocess.run([programs / "hydrosim", *command], cwd=folder, check=True)
        if not Path(folder, RESULTS, "report.html").stat().st_size:
            sys.exit(f"{source}: the report is empty.")
    print(f"{source} installs and works.")


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    for source in sys.argv[1:]:
        check(source)
