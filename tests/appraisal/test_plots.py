import errno
import re
from pathlib import Path

import numpy as np
import pytest

from hydrosim.appraisal import sweep, value
from hydrosim.errors import InputError


def test_a_plot_is_one_page_that_needs_no_network(tmp_path):
    path = tmp_path / "new folder å" / "plot.html"
    value("staged").plot(path)
    page = path.read_text(encoding="utf-8")
    assert "Stage land" in page[page.rindex('<div id="chart-1"') :]
    assert len(page) > 1_000_000  # Plotly itself is in it
    assert not re.search(r"<script[^>]{0,80} src=", page)


def test_the_boundary_is_drawn_through_the_trigger():
    lines = {line.name: line for line in value("two-factor").charts()[0].series}
    at_34 = {name: np.interp(34, line.x, line.y) for name, line in lines.items()}
    assert at_34["The thesis's formula"] == pytest.approx(23.09, abs=0.01)
    assert at_34["Exact rule"] == pytest.approx(38.3, rel=0.02)


def test_a_sweep_gets_a_chart_for_each_unit():
    charts = sweep("capacity", "drift", [0, 0.01]).charts()
    assert [chart.y_label for chart in charts] == ["EUR/MWh", "MWh a year", "EUR"]
    assert round(charts[0].series[0].y[1], 1) == 22.8  # Bøckman et al., Section 7.1


def test_a_file_that_cannot_be_a_plot_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"Name the file tree\.html"):
        value("deferral").plot(tmp_path / "tree.png")
    (tmp_path / "folder.html").mkdir()
    with pytest.raises(InputError, match="not written"):
        value("deferral").plot(tmp_path / "folder.html")


def test_a_plot_that_fills_the_disk_leaves_the_old_one(tmp_path, monkeypatch):
    def half_written(path, text, encoding):
        path.write_bytes(text[:100].encode(encoding))
        raise OSError(errno.ENOSPC, "No space left on device")

    (old := tmp_path / "tree.html").write_text("the old plot")
    monkeypatch.setattr(Path, "write_text", half_written)
    with pytest.raises(OSError, match="No space left"):
        value("deferral").plot(old)
    assert old.read_text() == "the old plot"
