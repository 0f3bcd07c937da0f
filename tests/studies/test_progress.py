import time

import pytest

from hydrosim.studies import progress


@pytest.mark.parametrize("shown", [True, False])
def test_a_bar_that_is_slow_to_move_says_why(shown, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    said, deadline = "", time.monotonic() + (10 if shown else 0.1)
    with progress.progress_bar("Simulating", 1, shown):
        while "compiles" not in said and time.monotonic() < deadline:
            time.sleep(0.01)
            said += capsys.readouterr().err
    assert ("compiles" in said) == shown


def test_one_that_moves_does_not(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0.3)
    with progress.progress_bar("Simulating", 1, True) as advance:
        advance(0.1)
        time.sleep(0.4)
    assert "compiles" not in capsys.readouterr().err
