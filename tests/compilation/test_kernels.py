"""A kernel is compiled anew when anything that it depends on changes, and only then."""

import errno
import importlib
import sys
from pathlib import Path

import pytest
from numba.core import caching, config

import hydrosim

KERNEL = "from hydrosim.compilation.kernels import compiler\n@compiler()\n"
SOURCES = {
    "__init__": "",
    "constants": "SCALE = 2\nSHIFT = 0\nUNUSED = 0",
    "inner": f"from scaled.constants import SCALE\n{KERNEL}def inner(x): return SCALE * x",
    "outer": "import scaled.constants\nfrom scaled.inner import inner\n"
    f"{KERNEL}def outer(x): return inner(x) + scaled.constants.SHIFT",
}


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Import a package afresh, with edits. Returns its answer, and whether it was cached."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    (tmp_path / "scaled").mkdir()

    def edited(old="", new=""):
        for name, source in SOURCES.items():
            if name != "outer" or not old:
                (tmp_path / "scaled" / f"{name}.py").write_text(source.replace(old, new))
        outer = importlib.import_module("scaled.outer").outer
        answer = outer(10), bool(outer.stats.cache_hits)
        for name in [name for name in sys.modules if name.startswith("scaled")]:
            del sys.modules[name]
        return answer

    return edited


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("SCALE * x", "SCALE + x", (12, False)),
        ("SCALE = 2", "SCALE = 3", (30, False)),
        ("SHIFT = 0", "SHIFT = 1", (21, False)),
        ("compiler()", "compiler(fastmath=True)", (20, False)),
        ("UNUSED = 0", "UNUSED = 1", (20, True)),
        ("@compiler", "# A comment.\n@compiler", (20, True)),
    ],
)
def test_a_change_in_another_file(call, tmp_path, old, new, expected):
    assert call() == (20, False)
    assert call(old, new) == expected
    assert len(list(tmp_path.rglob("outer*.nbc"))) == 1


def test_with_no_folder_to_write_to_it_compiles_and_goes_on(call, tmp_path, monkeypatch):
    (tmp_path / "scaled" / "__pycache__").touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "scaled" / "__pycache__"))
    assert [call(), call()] == [(20, False)] * 2


def test_a_full_disk_leaves_no_stale_code_under_a_new_key(call, monkeypatch):
    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    call()
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", fill_the_disk)
        assert call("SCALE = 2", "SCALE = 3") == (30, False)
    assert call("SCALE = 2", "SCALE = 3") == (30, False)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cut_file_is_replaced(call, tmp_path, suffix):
    call()
    next(tmp_path.rglob(f"outer*.{suffix}")).write_bytes(b"")
    assert [call(), call()] == [(20, False), (20, True)]


def test_no_kernel_uses_numbas_own_cache():
    sources = Path(hydrosim.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "numba import" in path.read_text("utf-8")] == [
        "kernels.py"
    ]
