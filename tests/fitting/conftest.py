import pytest

from hydrosim.fitting import waves


@pytest.fixture(autouse=True, scope="module")
def few_waves():
    """Small problems need fewer. benchmarks/fit.py tries the whole search."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(waves, "schedule", lambda untils: [1] * len(untils) + [1 if untils else 3])
        yield
