"""The block of dated numbers is found wherever it is, in any language, and down or across."""

import pandas as pd
import pytest

from hydrosim.errors import InputError
from hydrosim.inputs.flows import read_flow
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.rivers import is_station_table

FLOWS = dict(zip(pd.date_range("2020-01-13", periods=5), [1.5, 2.5, 3.5, 4.5, 3.0], strict=True))


def read(path, column=None):
    return read_flow(path, FileFormat(), "rivers.format", column=column)


def around(above, record, below=""):
    """`record` is a pattern of `day`, `flow`, and `comma`: the flow with a decimal comma."""
    rows = (record.format(day=d, flow=q, comma=str(q).replace(".", ",")) for d, q in FLOWS.items())
    return "\n".join(filter(None, [above, *rows, below])) + "\n"


ISO = "{day:%Y-%m-%d}"
PROSE = "These data are provisional, and subject to revision; see section 3, page 12.\n"
LAYOUTS = {
    "comments, and a column of no times": around(
        '# Title: GAUGE "A\n# Unit: m³/s\n# Period: 2020-01 - 2020-01\n#\n# DATA\n'
        "YYYY-MM-DD;hh:mm; Value",
        ISO + ";--:--;  {flow}",
    ),
    "small tables above and remarks beside": around(
        "Stationsnamn;Stationsnummer\nÅby;2357\n\nTidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd\n"
        "1990-01-01 00:00:00;2005-12-31 23:59:59;12.5\n"
        "2006-01-01 00:00:00;2020-01-17 00:00:00;13\n\n"
        "Datum (svensk sommartid);Vattenföring (Dygn);Kvalitet;;",
        ISO + ";{flow};G;;Tidsutsnitt: alla",
    ),
    "a header that is a comment": around(
        "#Station Name,Test Creek\n#Station Number,410730\n#rows,5\n#Timestamp,Value,Quality Code",
        ISO + "T00:00:00.000+10:00,{flow},10",
    ),
    "comments in quotes": around(
        '"#","Daily flow"\n"#","Made:","2020-02-01"\n"#"\nDate,Flow (ML),Bureau QCode',
        ISO + ',{flow},"A"',
    ),
    "the mean beside extremes": around(
        'Quelle:;"Landesamt, www"\nDatenbankabfrage:;"01.02.2020 12:00"\nMessstellen-Nr.:;1234\n\n'
        "Datum;Mittelwert;Maximum;Minimum;Prüfstatus",
        "{day:%d.%m.%Y};{comma};9,5;0,5;Rohdaten",
    ),
    "keys and values, and no header": around(
        "Messstelle:   ;Au\nHZB-Nummer: ;200014\nHöhe:\n gültig seit: ;[m ü.A.]\n"
        " 01.01.1976 ;412,5\nEinheit: ;m³/s\nWerte:",
        "{day:%d.%m.%Y} 00:00:00 ;   {comma}   ",
    ),
    "a key that is a column's name": around("File,a.csv\nArea,123.4\nStation,Au", ISO + ",{flow}"),
    "keys below the header": around("Date;Q\nStation no;12345\nCatchment:;123.4", ISO + ";{flow}"),
    "a grade after the value": around(
        "#ZRXPVERSION2209|*|\n#SANR1234|*|CUNITm3/s|*|\n#LAYOUT(timestamp,value,status)|*|",
        "{day:%Y%m%d}000000 {flow} 200",
    ),
    "French, with dates of another kind": around(
        "code_station;date_obs_elab;resultat_obs_elab;date_prod;code_statut;libelle_statut",
        "K0010010;" + ISO + ";{flow};2021-03-01T10:00:00Z;16;Donnée validée",
    ),
    "Spanish": around("indroea;fecha;altura;caudal", "9001;{day:%d/%m/%Y};0.7{day:%d};{flow}"),
    "Spanish months": around("Fecha\tCaudal medio", "{day:%d} de enero de 2020\t{comma}"),
    "German parts": around("Jahr;Monat;Tag;Wasserstand;Abfluss", "{day:%Y;%m;%d;1%d};{comma}"),
    "Turkish parts": around("Gün;Ay;Yıl;Akım", "{day:%d;%m;%Y};{comma}"),  # noqa: RUF001
    "Japanese": around("観測所,利根\n年月日,流量", "{day:%Y/%m/%d},{flow}"),
    "names, units and kinds": around(
        '"TOA5","Weir","CR1000","1234"\n"TIMESTAMP","Stage","Q"\n"TS","m","m3/s"\n"","Avg","Avg"',
        '"' + ISO + ' 00:00:00",0.{day:%d},{flow}',
    ),
    "a row of formats in an unknown language": around(
        "asema\taika\tarvo\n5s\t20d\t14n", "A\t" + ISO + "\t{flow}"
    ),
    "headings of several words between spaces": around(
        "Gauge 12 at the old mill\nDate         Water level (m)   Discharge (m3/s)",
        ISO + "   0.{day:%d}   {flow}",
    ),
    "units between spaces": around("# date level (m) flow (m3/s)", ISO + " 0.{day:%d} {flow}"),
    "a title as wide as the records": around("Daily mean discharge", ISO + " {flow} A"),
    "a header that lacks the time": around("Date Flow", ISO + " 12:00 {flow}"),
    "much prose": around(PROSE * 400, ISO + ";{flow}", PROSE * 3),
    "prose around spaces": around(PROSE * 3, "NO 0999 {day:%Y %m %d} {flow} A", PROSE),
    "many comments": around("# a, b, c\n" * 900 + "date\tq", ISO + "\t{flow}", "# end, 5"),
    "other comment marks": around("// made 2020-02-01, 5\n% gauge, 12\n! x", ISO + ",{flow}"),
    "a comment among the records": around("", ISO + ",{flow}\n# checked,2020-02-01,7"),
    "a legend below": around(
        "date,flow,flag", ISO + ",{flow},A", "A,Approved,\n1) estimated\nExported,2020-02-01"
    ),
    "counts below": around("Datum;Q", ISO + ";{comma}", "Anzahl Werte;5\nMittel;3,0\n5 rows\n*"),
    "a line below spaces": around("", "{day:%Y %m %d} {flow}", "Number of values 5\nEND OF FILE"),
    "a short table of dates above": around(
        "Date;Peak flow\n2001-05-01;99\n2011-06-01;88\n\nDate;Flow", ISO + ";{flow}"
    ),
    "flags that the header lacks": around("date,flow", ISO + ",{flow},E"),
    "the value first": around("", "{flow};" + ISO),
    "a counter first": around("", "1{day:%d};77;" + ISO + ";{flow}"),
    "month first in parts": around("", "{day:%m,%d,%Y},{flow}"),
    "month names in parts": around("", "{day:%d %b %Y} {flow}"),
    "hours run into the date": around("", "{day:%Y%m%d}12;{flow}"),
    "the day of the year": around("year,doy,flow", "{day:%Y,%j},{flow}"),
    "Chinese dates": around("日期,流量", "{day:%Y年%m月%d日},{flow}"),
    "Hungarian dates": around("Dátum;Vízhozam", "{day:%Y.%m.%d.} 07:00;{comma}"),
    "a zone by name": around("", ISO + " 00:00 EST,{flow}"),
    "facts above and below": around("Period;daily\nLat;59.3", ISO + ";{flow}", "Lon;10.2\nN;5"),
    "rules": around("Date        Flow\n----------  ----", ISO + "  {flow}", "-" * 16),
    "the day's end": around("", ISO + " 24:00;{flow}"),
    "dates across": "station," + ",".join(f"{day:%F}" for day in FLOWS) + "\nAu,1.5,2.5,3.5,4.5,3",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_five_flows(write, layout):
    path = write(LAYOUTS[layout])
    assert not is_station_table(path, FileFormat(), "rivers.format")
    assert read(path).daily.to_dict() == FLOWS


def flow_on(day):
    return day.month + day.day / 100 + (day.year - 2019) * 20


def cells(year, months, days, filler="", flag=""):
    """The cells of a table of days and months, one of which runs across."""
    exist = lambda month, day: day <= pd.Period(f"{year}-{month}").days_in_month  # noqa: E731
    return "".join(
        f";{flow_on(pd.Timestamp(year, m, d)):.2f}{flag}" if exist(m, d) else f";{filler}{flag}"
        for m in months
        for d in days
    )


MONTHS, DAYS, YEARS = range(1, 13), range(1, 32), (2019, 2020)
NAMES = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic"]


def by_month(corner, heading, label, **how):
    rows = (label.format(y=y, m=m) + cells(y, [m], DAYS, **how) for y in YEARS for m in MONTHS)
    return "\n".join([corner + "".join(";" + heading.format(d) for d in DAYS), *rows])


def yearbook(year):
    rows = (f"{day}" + cells(year, MONTHS, [day], "---") for day in DAYS)
    return "\n".join(
        [f"Caudales, año {year}", ";".join(["Día", *NAMES]), *rows, "Media" + ";9" * 12]
    )


ACROSS = {
    "year and month": by_month("Year;Month", "{}", "{y};{m}"),
    "with flags and a mean": by_month(
        "STATION;YEAR;MONTH;MEAN", "FLOW{0};FLOW_SYMBOL{0}", "05BB;{y};{m};7.7", flag=";B"
    ),
    "an unknown word": by_month("Year;Month", "Gün {}", "{y};{m}"),
    "the first of the month": by_month("Rio Teste\n\nData", "Vazao{:02}", "01/{m:02}/{y}"),
    "the month first": by_month("Date", "Day {}", "{m}/1/{y}", filler="-9999"),
    "a month with its year": by_month("Mois", "J{}", "{m:02}/{y}", filler="0"),
    "between spaces": by_month("YEAR MO", "D{}", "{y} {m}", filler="-99").replace(";", "  "),
    "days down": "\n".join(
        ["ID;YEAR;DD;" + ";SYM;".join(NAMES)]
        + [f"A;{y};{d}" + cells(y, MONTHS, [d], flag=";") for y in YEARS for d in DAYS]
    ),
    "a yearbook": "Impreso\n" + "\n\n".join(map(yearbook, YEARS)),
    "months down": "\n".join(
        f"Year;{y}\nMonth"
        + "".join(f";{d}" for d in DAYS)
        + "".join(f"\n{name}" + cells(y, [m], DAYS) for m, name in enumerate(NAMES, start=1))
        + "\n"
        for y in YEARS
    ),
}


@pytest.mark.parametrize("layout", ACROSS)
def test_days_or_months_across(write, layout):
    flow = read(write(ACROSS[layout]))
    days = pd.date_range("2019-01-01", "2020-12-31")
    assert flow.observations == len(days)
    assert flow.daily.to_dict() == pytest.approx({day: flow_on(day) for day in days})


@pytest.mark.parametrize(
    "text",
    [
        "2020-01,1\n2020-02,2",
        "Mes;Caudal\nene 2020;1\nfeb 2020;2",
        "Jahr;Monat;Q\n2020;Januar;1\n2020;Februar;2",
        "year,month,flow\n2020,1,1\n2020,2,2",
        "Year," + ",".join(map(str, MONTHS)) + "\n2020,1,2" + "," * 10,
    ],
)
def test_months(write, text):
    assert list(read(write(text)).daily) == [1] * 31 + [2] * 29


def test_a_year_that_starts_in_october_is_noted(write):
    flow = read(write(";".join(["Año", *NAMES[9:], *NAMES[:9]]) + "\n2019" + ";2" * 12))
    assert "read row 2 as 2019-10 to 2020-09" in flow.notes[0]


def test_a_column_beside_the_days_can_be_asked_for(write):
    assert read(write(ACROSS["with flags and a mean"]), "MEAN").mean == pytest.approx(7.7)


@pytest.mark.parametrize("heading", ["Station {}", "{}"])
@pytest.mark.parametrize("count", [12, 24, 31])
def test_numbered_stations_are_not_times(write, heading, count):
    names = [heading.format(number) for number in range(1, count + 1)]
    flows = ",".join(f"{number}.5" for number in range(1, count + 1))
    path = write(f"date,{','.join(names)}\n2020-01-13,{flows}\n2020-01-14,{flows}")
    assert list(read(path, names[6]).daily) == [7.5, 7.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (by_month("Year;Month", "{}", "{y};{m}", filler="2.5"), "row 3, column 29.*month lacks"),
        (by_month("Year;Month", "{}", "{y};{m}").replace("1.07", "x"), 'row 2, column 7: "x"'),
        (yearbook(2019).replace("año 2019", ""), "no year in its rows or above"),
        (yearbook(2019).replace("año", "1961 a"), "several above them: 1961, 2019"),
        (around("", ISO + ",{comma}"), "which column is the flow"),
        (around("date,flow,flag", ISO + ",{comma},A"), "row 2: has more cells"),
        (
            around("date;name;flow;level", ISO + ";a;{flow};7;x").replace(";a;", ";a;b;"),
            "more cells",
        ),
        (around("Datum;Wasserstand", ISO + ";{flow}"), "which column is the flow"),
        (around("date,flow", ISO + ",{flow}", "#REF!,7"), "row 7, column date"),
        (around("", ISO + ",{flow}", "2020-01-1x,7"), "row 6"),
        (around("", "{flow};" + ISO + ";{day:%d}"), "one of: column 1, column 3"),
        (around("2020-01-1x,7", ISO + ",{flow}"), 'row 1, column 1: "2020-01-1x"'),
        (around("year,day,flow,ay", "{day:%Y,%d},{flow},7"), "no column date"),
        (around("date,remark", ISO + ",dry"), "no column of numbers"),
    ],
    ids=range(14),
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write(text))
