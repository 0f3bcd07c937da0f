"""Exports on a disk without room, and in the oldest DuckDB that the manual names."""

import json
import os
import subprocess
import sys

import pytest

import hydrosim
from tests.results import tiny_store

WITHOUT_ROOM = """
import resource, sys
from hydrosim.cli import main
for name, room in [("a.xlsx", 9_000), ("a.duckdb", 9_000), ("a.duckdb", 600_000)]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    sys.argv = ["hydrosim", "export", "out", name]
    try:
        main()
    except SystemExit as stop:
        print(stop.code)
"""
CLIENT = """
import duckdb, json, sys
database = duckdb.connect(sys.argv[1], read_only=True)
answers = {name: database.sql(f"from {name}").fetchall() for name in sys.argv[2:]}
print(json.dumps([duckdb.__version__, answers], default=str))
"""


def test_a_full_disk_gets_one_line_and_the_old_export_stays(tmp_path):
    pytest.importorskip("resource")
    tiny_store.write(tmp_path / "out")
    old = [tmp_path / "a.duckdb", tmp_path / "a.xlsx"]
    for path in old:
        path.write_text("old")
    command = [sys.executable, "-B", "-c", WITHOUT_ROOM]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["1"] * 3, done.stderr
    assert done.stderr.splitlines() == [
        f"error: a.{suffix}: not written (File too large)" for suffix in ("xlsx", *["duckdb"] * 2)
    ]
    assert [path.read_text() for path in old] == ["old", "old"]
    assert sorted(tmp_path.iterdir()) == [*old, tmp_path / "out"]


@pytest.mark.skipif("OLDEST_DUCKDB" not in os.environ, reason="`make lowest` installs that client")
def test_the_oldest_client_gets_the_same_answers(tmp_path):
    file = hydrosim.export(tiny_store.write_sweep(tmp_path / "out"), tmp_path / "a.duckdb")
    command = [sys.executable, "-c", CLIENT, file, "runs", "manifest", *hydrosim.catalog()["query"]]
    (_, expected), (version, found) = (
        json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path}))
        for path in ("", os.environ["OLDEST_DUCKDB"])
    )
    assert version == "1.0.0"
    for name, rows in expected.items():
        assert found[name] == [pytest.approx(row, nan_ok=True) for row in rows], name
