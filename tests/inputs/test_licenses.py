import pandas as pd
import pytest

from hydrosim.errors import InputError
from hydrosim.inputs.format import FileFormat
from hydrosim.inputs.licenses import read_licenses

OWN = (
    "license_id,owner,granted_date,capacity_mw,production_gwh,investment_cost,price_area\n"
    "007,Sør Kraft,2005-03-04,2.5,9.1,410,no 1\n"
    "008,,2006-11-24,1.5,4.4,390,Vest\n"
)
REGISTER = (
    "VannKraftverkID,VannKVType,HovedEier,DatoForEldsteKraftproduserendeDel,MaksYtelse,"
    "MidProd_91_20,ElspotomraadeNummer\n"
    "1,Kraftverk,A,2001-01-01,9.99,30,1\n"
    "2,Kraftverk,A,2000-12-31,5,NA,1\n"
    "3,Kraftverk,B,2005-01-01,10,30,2\n"
    "4,Pumpe,B,2005-01-01,-3,-5,2\n"
    "5,Kraftverk,NA,2010-06-01,0.2,2.5,3\n"
    "6,Kraftverk,,2011-06-01,0,0,3\n"
)
COLUMNS = [
    *("license_id", "owner", "granted_date", "capacity_mw", "production_gwh"),
    *("investment_cost", "price_area"),
]


def read(path, start_year=2001, **settings):
    return read_licenses(path, FileFormat(**settings), "licenses.format", start_year=start_year)


def test_own_table(write):
    licenses = read(write(OWN))
    assert (licenses.is_register, licenses.notes) == (False, ())
    assert licenses.rows[COLUMNS].to_numpy().tolist() == [
        ["007", "Sør Kraft", pd.Timestamp("2005-03-04"), 2.5, 9.1, 410, "NO1"],
        ["008", "", pd.Timestamp("2006-11-24"), 1.5, 4.4, 390, "Vest"],
    ]


def test_investor_type_and_unused_columns(write):
    text = OWN.replace("area\n", "area,Investor type,river\n")
    text = text.replace("no 1", "1,Professional,Otra").replace("Vest", "2,non-professional,")
    licenses = read(write(text))
    assert list(licenses.rows.investor_type) == ["professional", "non_professional"]
    assert licenses.notes == ("table.csv: columns not used: river.",)
    with pytest.raises(InputError, match=r"row 2.*professional or non_professional"):
        read(write(text.replace("Professional", "utility")))


def test_a_mapped_column_in_kilowatts_is_converted(write):
    path = write(
        OWN.replace("capacity_mw", "Effekt (kW)").replace("2.5", "2500").replace("1.5", "1500")
    )
    licenses = read(path, columns={"capacity_mw": "Effekt"})
    assert list(licenses.rows.capacity_mw) == [2.5, 1.5]
    assert "by 1,000" in licenses.notes[0]


def test_encodings(write):
    stray = OWN.encode().replace(b"008,", b"008,\xc5s")
    assert list(read(write(stray)).rows.owner) == ["Sør Kraft", "Ås"]
    polish = write(OWN.replace("Sør", "Łódź"), encoding="cp1250")
    assert "licenses.format.encoding" in read(polish).notes[0]
    assert read(polish, encoding="cp1250").rows.owner[0] == "Łódź Kraft"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("008", "007", 'row 3, column license_id: "007" is also in row 2'),
        ("008", "", "row 3, column license_id: is blank"),
        ("2006-11-24", "", "row 3, column granted_date: needs a date"),
        ("1.5", "", "row 3, column capacity_mw: needs a number"),
        ("1.5", "0", "row 3, column capacity_mw:.*above zero"),
        ("4.4", "4400", "row 3, column production_gwh:.*more than the capacity"),
        ("390", "0.39", "row 3, column investment_cost:.*per kWh"),
        ("390", "1716000", "row 3, column investment_cost:.*total cost"),
        ("Vest", "", "row 3, column price_area"),
        ("008,,2006-11-24,1.5,4.4,390,Vest", "L8", "row 3"),
        ("008,,2006-11-24,1.5", "\nL8,,,", "row 4"),
        ("capacity_mw", "capacty_mw", 'licenses.format.columns.capacity_mw = "capacty_mw"'),
        ("production_gwh", "production_gwh (MW)", "has the unit"),
        ("investment_cost", "investment_cost (MNOK)", "another unit"),
    ],
)
def test_refusals(write, old, new, message):
    with pytest.raises(InputError, match=message):
        read(write(OWN.replace(old, new)))


def test_register_keeps_every_small_recent_plant_that_produces(write):
    licenses = read(write(REGISTER))
    assert licenses.is_register
    assert licenses.rows[["license_id", "owner", "price_area"]].to_numpy().tolist() == [
        ["1", "A", "NO1"],
        ["5", "", "NO3"],
    ]
    selection, empty, beyond = licenses.notes
    assert "3 of 6 plants" in selection
    assert "left out 1 plant with no capacity or no production (id 6)" in empty
    assert "(id 5)" in beyond


def test_register_without_a_plant_in_the_period(write):
    with pytest.raises(InputError, match="earlier start_year"):
        read(write(REGISTER), start_year=2020)
    assert len(read(write(REGISTER), start_year=2010).rows) == 1


def test_a_register_with_no_plant_to_take_names_the_cause(write):
    text = "id,type,owner,start,mw,gwh,area\n1,Vannkraft,Test AS,20.01.2006,1.5,5.0,NO2\n"
    ours = ["license_id", "plant_type", "owner", "commissioned_date", "capacity_mw"]
    ours += ["production_gwh", "price_area"]
    columns = dict(zip(ours, text.split()[0].split(","), strict=True))
    with pytest.raises(InputError, match=r"column type: .*only of type Vannkraft. Write Kraftverk"):
        read(write(text), columns=columns)
    text = text.replace("Vannkraft", "Kraftverk")
    assert list(read(write(text), columns=columns).rows.capacity_mw) == [1.5]
    with pytest.raises(InputError, match=r"column mw: .*the smallest has 1500.*in MW"):
        read(write(text.replace("1.5", "1500")), columns=columns)
