"""Random tables, saved in random ways, read back as what was written."""

import csv
import datetime
import io
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosim.errors import InputError
from hydrosim.inputs.flows import read_flow
from hydrosim.inputs.format import FileFormat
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

    def save(self, path, header, records):
        records = records[::-1] if self.newest_first else list(records)
        header = [f" {self.case(name)} " for name in header]
        if self.kind == "parquet":
            pd.DataFrame(records, columns=header).to_parquet(path)
            return path
        if self.blank_row:
            records.insert(len(records) // 2, [])
        rows = [["Oversikt, Sør-Norge"], ["Exported", "2024-01-31"], []] * self.title
        rows += [header, *records]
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
    assert rows.sort_values("license_id").to_numpy().tolist() == records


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


@given(habits, generators)
def test_quotas(path, habits, rng):
    quotas = {2012 + n: round(rng.uniform(0.01, 0.4), 3) for n in range(rng.integers(1, 25))}
    habits.save(path, ["year", "quota"], list(quotas.items()))
    assert read_quotas(path, *DETECT).tables == {None: quotas}


@given(generators)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(path, rng):
    clean = b"date;price\n" + b"".join(b"%d.01.2020 01:00;3%d,5\n" % (d, d) for d in range(11, 16))
    damaged = bytearray(clean[: rng.integers(len(clean)) + 1] if rng.random() < 0.3 else clean)
    for place in rng.integers(len(damaged), size=3):
        damaged[place] = rng.choice(list(b'\n\r\t ;,.:"#-09e\x00\xff'))
    path.write_bytes(damaged)
    try:
        outcome = read_prices(path, *DETECT, currency="EUR", unit="MWh").observations in range(1, 6)
    except InputError as error:
        outcome = str(error).startswith(str(path)) and "\n" not in str(error)
    assert outcome
