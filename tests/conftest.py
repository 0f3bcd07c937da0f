import gc
from pathlib import Path

import pytest
from hypothesis import settings

# Each full collection looks through all that the libraries and the tests hold, so have fewer.
gc.set_threshold(20_000, 20, 20)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real plants, rivers and prices, which may not be redistributed."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real plants, rivers and prices are not in ../shared/data")
    return folder
