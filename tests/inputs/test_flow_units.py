"""A flow's unit is understood, or the file is refused. The factors are the units' definitions."""

import pandas as pd
import pytest

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.gauge import Gauge

CUBIC_FOOT = 0.028316846592


def m3s(write, header, record="{},1", step="D", **keys):
    times = pd.date_range("2021-01-01", "2021-12-31 23:00", freq=step)
    path = write("\n".join([header, *map(record.format, times)]))
    return Gauge(path, "river", FileFormat(), **keys).read().m3s.mean()


@pytest.mark.parametrize(
    ("factor", "headings"),
    [
        (1, "Q (m³/s)|Q [m^3/s]|Q m3 s-1|Q (m³·s⁻¹)|Q_m3s|q_m3_s|Q_cms|flow in cumecs|Q (m3/sek)"),
        (1, "Caudal (m3/seg)|Q (mÂ³/s)|Q (m?/s)|cubic metres per second|Q 2020 m3/s"),
        (0.001, "Q (dm3/s)|Q (dm³ s-1)|Débit (L/s)|Q [l/sec]|litres per second|Q_lps|Q_l_s"),
        (CUBIC_FOOT, "Q (cfs)|Q (ft³/s)|discharge_cfs|cusecs|Cubic feet per second"),
        (1 / 3600, "Q (m3/h)|m3 per hour"),
        (1 / 86_400, "Q (m3/day)|Q (m³/d)|Volume (m3)"),
        (1 / 60_000, "Q (l/min)"),
        (1000 / 86_400, "Flow (ML/day)|Flow (ML)|Q (Ml/d)"),
        (1e6 / 86_400, "Aportación (hm3)|Tilsig (Mm3/døgn)|Tilsig (mill. m3)"),
        (43_560 * CUBIC_FOOT / 86_400, "Inflow (acre-feet/day)"),
    ],
)
def test_volumes(write, factor, headings):
    read = {heading: m3s(write, f"date,{heading}") for heading in headings.split("|")}
    assert read == pytest.approx(dict.fromkeys(read, factor))


@pytest.mark.parametrize(
    ("heading", "step", "expected"),
    [
        ("Q (mm/d)", "D", 1),
        ("q_mm_day", "D", 1),
        ("Q (mm)", "6h", 4),
        ("Q (mm/h)", "D", 24),
        ("q (l/s/km²)", "D", 0.0864),
        ("q (l s-1 km-2)", "D", 0.0864),
        ("q (m3/s/km2)", "D", 86.4),
    ],
)
def test_depths(write, heading, step, expected):
    assert m3s(write, f"date,{heading}", step=step, catchment_km2=86.4) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "record"),
    [
        ("date,flow\nYYYY-MM-DD,l/s", "{},1"),
        ("date,flow,unit", "{},1,l/s"),
        ("dataType,units,l/s\ndata,last,2021-12-31", "{},1"),
        (
            "# Rain: 900 mm\n# Highest: 31.5 m3/s\n# Litres per second, by DD.MM.YYYY\ndate,q",
            "{},1",
        ),
        ("Other files are in m3/s\ndate,flow (l/s)", "{},1"),
    ],
)
def test_places_for_the_unit(write, header, record):
    assert m3s(write, header, record) == pytest.approx(0.001)
    assert m3s(write, header, record, unit="l/s") == pytest.approx(0.001)
    with pytest.raises(InputError, match=r"says l/s, but river\.unit is m3/s"):
        m3s(write, header, record, unit="m3/s")


@pytest.mark.parametrize(
    "unit",
    [
        *("1000 m3/s", "10³ m³/s", "10^-3 m3/s", "0.1 m3/s", "m3/s x 100", "thousand cfs", "kcfs"),
        *(
            "cm3/s",
            "km3/yr",
            "m3/week",
            "gal/min",
            "ml/s",
            "m3/s/ha",
            "l/s per ha",
            "in/day",
            "m/s",
        ),
    ],
)
@pytest.mark.parametrize("setting", [None, "m3/s"])
def test_a_unit_that_is_not_understood_is_refused_whatever_the_setting(write, unit, setting):
    with pytest.raises(InputError, match=r"row 1.*not understood"):
        m3s(write, f"date,flow ({unit})", unit=setting)
