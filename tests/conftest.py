import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

# Each full collection looks through all that the libraries and the tests hold, so have fewer.
gc.set_threshold(20_000, 20, 20)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Two workers take half each. The first reads tables while the second compiles the kernels,
    or both would. The long tests come soon, so that no worker is left with one at the end."""
    turns, middle = {"inputs": 0, "tests": 1, "studies": 1, "policy": 3}, len(items) // 2
    items.sort(key=lambda item: turns.get(item.path.parent.name, 2))
    items[middle:] = sorted(items[middle:], key=lambda item: item.path.parent.name != "policy")


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """Only a power cut would show it. test_failing_disk.py checks what is synced, and when."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder of real plants, rivers and prices, which may not be redistributed."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real plants, rivers and prices are not in ../shared/data")
    return folder
