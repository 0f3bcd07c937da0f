"""Random tables, saved in random ways, read back as what was written."""

import csv
import datetime
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrosim.errors import InputError
from hydrosim.inputs.flows import read_flow
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.gauge import Gauge
from hydrosim.inputs.licenses import read_licenses
from hydrosim.inputs.prices import read_prices
from hydrosim.inputs.quotas import read_quotas

DETECT = FileFormat(), "format"
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%Y/%m/%d", "%d %b %Y"]
DATES += ["%B %d, %Y", "%Y%m%d", "%d-%b-%y"]


@dataclass(frozen=True)
class Habits:
    """How someone's program saves a table."""

    kind: str
    encoding: str
    delimiter: str
    marks: str
    date: str
    newline: str
    quoting: int
    case: object
    title: bool
    blank_row: bool
    below: bool
    newest_first: bool

    def text(self, value):
        if isinstance(value, datetime.datetime):
            return f"{value:{self.date} %H:%M}"
        if isinstance(value, datetime.date):
            return f"{value:{self.date}}"
        if isinstance(value, float):
            return f"{value:,}".translate({ord("."): self.marks[0], ord(","): self.marks[1:]})
        return value

    def save(self, path, header, records, above=(), below=()):
        records = records[::-1] if self.newest_first else list(records)
        header = header and [f" {self.case(name)} " for name in header]
        if self.kind == "parquet":
            names = header or [f"c{column}" for column in range(len(records[0]))]
            pd.DataFrame(records, columns=names).to_parquet(path)
            return path
        if self.blank_row:
            records.insert(len(records) // 2, [])
        rows = [["Oversikt, Sør-Norge"], ["Exported", "2024-01-31"], []] * self.title
        rows += [*above, *[header] * bool(header), *records, *below]
        rows += [[], ["Statistics"], ["Measure", "Size"], ["Highest", 12.5]] * self.below
        if self.kind == "xlsx":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
            return path
        text = io.StringIO()
        style = {"delimiter": self.delimiter, "quoting": self.quoting}
        writer = csv.writer(text, lineterminator=self.newline, **style)
        writer.writerows([self.text(value) for value in row] for row in rows)
        path.write_bytes(text.getvalue().encode(self.encoding))
        return path


def one_of(*options):
    return st.sampled_from(options)


habits = st.builds(
    Habits,
    kind=one_of("text", "text", "text", "text", "xlsx", "parquet"),
    encoding=one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850", "cp865"),
    delimiter=one_of(",", ";", "\t", "|"),
    marks=one_of(".", ",", ".,", ",.", ",\xa0", ". ", ".'"),
    date=one_of(*DATES),
    newline=one_of("\n", "\r\n", "\r"),
    quoting=one_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    case=one_of(str, str.upper, str.title),
    title=st.booleans(),
    blank_row=st.booleans(),
    below=st.booleans(),
    newest_first=st.booleans(),
)
generators = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips") / "table"


def days_from(rng, count):
    """Consecutive days from a 13th, which shows whether the day or the month is first."""
    start = datetime.date(rng.integers(1990, 2030), rng.integers(1, 13), 13)
    return [start + datetime.timedelta(n) for n in range(count)]


@given(habits, generators)
def test_licenses(path, habits, rng):
    header = ["license_id", "owner", "granted_date", "capacity_mw", "production_gwh"]
    header += ["investment_cost", "price_area"]
    owners = ["Sør Kraft AS", "Åsen, Ola", 'Bjørn "B" Næss; sønn', ""]
    records = []
    for number, day in enumerate(days_from(rng, rng.integers(1, 20))):
        size, cost = round(rng.uniform(0.1, 9), 2), round(rng.uniform(200, 6000), 1)
        owner, area = owners[rng.integers(4)], f"NO{rng.integers(1, 6)}"
        records.append([f"{number:04}", owner, day, size, round(size * 3.5, 2), cost, area])
    rows = read_licenses(habits.save(path, header, records), *DETECT, start_year=2001).rows
    rows["granted_date"] = rows.granted_date.dt.date
    assert rows.sort_values("license_id")[header].to_numpy().tolist() == records


@given(habits, generators, st.booleans())
def test_daily_prices_wide_or_long(path, habits, rng, long):
    days = days_from(rng, rng.integers(1, 40))
    prices = rng.uniform(-50, 2500, (len(days), 3)).round(2)
    areas = ["NO1", "SYS", "NO2"]
    header, records = (
        ["date", *areas],
        [[d, *p] for d, p in zip(days, prices.tolist(), strict=True)],
    )
    if long:
        header = ["date", "area", "price"]
        records = [[row[0], area, row[n]] for row in records for n, area in enumerate(areas, 1)]
    habits.save(path, header, records)
    for column, place in ((None, 1), ("NO2", 2)):
        daily = read_prices(path, *DETECT, column=column, currency="NOK", unit="MWh").daily
        assert list(daily.index.date) == days
        assert list(daily) == list(prices[:, place])


@given(habits, generators, one_of("h", "15min"), one_of("2021-03-27", "2021-10-30"))
def test_prices_across_daylight_saving(path, habits, rng, step, start):
    end = pd.Timestamp(start) + pd.Timedelta(days=3)
    times = pd.date_range(start, end, freq=step, tz="Europe/Oslo")[:-1].tz_localize(None)
    prices = pd.Series(rng.uniform(-5, 200, len(times)).round(2), times)
    records = list(zip(times.to_pydatetime(), prices.tolist(), strict=True))
    read = read_prices(habits.save(path, ["time", "price (EUR/MWh)"], records), *DETECT)
    assert read.observations == len(times)
    assert list(read.daily) == pytest.approx(list(prices.groupby(times.date).mean()))
    assert not any("incomplete" in note for note in read.notes)


@given(habits, generators)
def test_flows(path, habits, rng):
    days = days_from(rng, rng.integers(1, 60))
    flows = rng.lognormal(5, 2, len(days)).round(4).tolist()
    records = list(zip(days, flows, strict=True))
    daily = read_flow(habits.save(path, ["Dato", "Vannføring"], records), *DETECT).daily
    assert list(zip(daily.index.date, daily, strict=True)) == records


TEXT = [
    ["# Provisional data, subject to revision"],
    ["#DCHA 99.9.0 -9999 1440.000"],
    ["# first", "2001-01-13", 7.5],
    ["Données brutes, sans garantie."],
    ["Catchment area", 123.4],
    ["Höhe:", 412],
    ["data", "last", "2020-01-18"],
    ["file", "name", "Test Brook"],
    [],
]
HEADINGS = [
    None,
    {"id": "site_no", "date": "datetime", "parts": "year month day", "flow": "1_00060"},
    {"id": "Nr", "date": "Zeitpunkt", "parts": "Jahr Monat Tag", "flow": "Abfluss"},
    {"id": "asema", "date": "aika", "parts": "v kk pv", "flow": "arvo"},
]
text = st.lists(one_of(*TEXT), max_size=6)


@given(habits, generators, text, text, one_of(*HEADINGS), st.tuples(*[st.booleans()] * 3))
def test_flows_amid_text_under_any_header_or_none(path, habits, rng, above, below, names, options):
    numbered, in_parts, flagged = options
    days = days_from(rng, rng.integers(3, 40))
    flows = rng.lognormal(3, 1, len(days)).round(4).tolist()
    records = [
        ["09999999"] * numbered
        + ([day.year, day.month, day.day] if in_parts else [day])
        + [flow, *"A" * flagged]
        for day, flow in zip(days, flows, strict=True)
    ]
    header = names and [
        *[names["id"]] * numbered,
        *(names["parts"] if in_parts else names["date"]).split(),
        names["flow"],
        *["cd"] * flagged,
    ]
    daily = read_flow(habits.save(path, header, records, above, below), *DETECT).daily
    assert list(zip(daily.index.date, daily, strict=True)) == list(zip(days, flows, strict=True))


@given(habits, generators, one_of("{}", "Vazao{:02}", "Day {}"), st.booleans(), text)
def test_flows_with_a_column_for_each_day(path, habits, rng, heading, dated, above):
    months = pd.period_range(days_from(rng, 1)[0], periods=rng.integers(2, 14), freq="M")
    flows = [rng.lognormal(3, 1, month.days_in_month).round(4).tolist() for month in months]
    records = [
        ([month.start_time.date()] if dated else [month.year, month.month])
        + row
        + [None] * (31 - len(row))
        for month, row in zip(months, flows, strict=True)
    ]
    header = [*(["Data"] if dated else ["Ano", "Mes"]), *map(heading.format, range(1, 32))]
    daily = read_flow(habits.save(path, header, records, above), *DETECT).daily
    assert (daily.index[0], list(daily)) == (months[0].start_time, np.concatenate(flows).tolist())


@given(habits, generators, one_of(24, 48, 96), one_of(0, 1), one_of("Hour", "Hora", "Saat", None))
def test_prices_in_numbered_periods_down_or_across(path, habits, rng, count, first, name):
    days, numbers = days_from(rng, rng.integers(1, 5)), range(first, first + count)
    prices = rng.uniform(-5, 200, (len(days), count)).round(2)
    rows = list(zip(days, prices.tolist(), strict=True))
    header, records = ["Date", *map(str, numbers)], [[day, *row] for day, row in rows]
    if name:
        header = ["Date", name, "EUR/MWh"]
        records = [[day, n, p] for day, row in rows for n, p in zip(numbers, row, strict=True)]
    habits.save(path, header, records)
    observed = read_prices(path, *DETECT, currency="EUR", unit="MWh").observed
    times = pd.date_range(days[0], periods=prices.size, freq=pd.Timedelta(days=1) / count)
    assert observed.to_dict() == dict(zip(times, prices.ravel(), strict=True))


@given(
    habits,
    one_of(("m3", 1), ("dm3", 0.001), ("l", 0.001), ("ft^3", 0.028316846592), ("hm3", 1e6)),
    one_of(("/s", 1), (" s-1", 1), (" per second", 1), ("/min", 60), ("/h", 3600), ("/d", 86_400)),
    one_of("flow ({})", "Q [{}]", "Caudal {}", "q_{}"),
)
def test_units_of_flow(path, habits, volume, time, heading):
    records = [[day, 12.5] for day in pd.date_range("2021-01-13", periods=53, freq="7D").date]
    habits.save(path, ["date", heading.format(volume[0] + time[0])], records)
    m3s = Gauge(path, "river", FileFormat()).read().m3s
    assert m3s.mean() == pytest.approx(12.5 * volume[1] / time[1])


@given(habits, generators)
def test_quotas(path, habits, rng):
    quotas = {2012 + n: round(rng.uniform(0.01, 0.4), 3) for n in range(rng.integers(1, 25))}
    habits.save(path, ["year", "quota"], list(quotas.items()))
    assert read_quotas(path, *DETECT).tables == {None: quotas}


CLEAN = [
    b"date;price\n" + b"".join(b"%d.01.2020 01:00;3%d,5\n" % (d, d) for d in range(11, 16)),
    *(file.read_bytes() for file in sorted(Path(__file__).with_name("files").glob("*.[ctr]*"))),
]


@settings(max_examples=200)
@given(generators, one_of(*CLEAN))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(path, rng, clean):
    damaged = bytearray(clean[: rng.integers(len(clean)) + 1] if rng.random() < 0.3 else clean)
    for place in rng.integers(len(damaged), size=3):
        damaged[place] = rng.choice(list(b'\n\r\t ;,.:"#-09e\x00\xff'))
    path.write_bytes(damaged)
    try:
        outcome = 0 < read_prices(path, *DETECT, any_unit=True).observations <= 72
    except InputError as error:
        outcome = str(error).startswith(str(path)) and "\n" not in str(error)
    assert outcome
