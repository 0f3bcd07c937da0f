"""A newcomer's mistakes get the fix, or a note if the scenario is valid all the same."""

import pytest

import hydrosim
from hydrosim import InputError

YEARS = "start_year = 2026\nend_year = 2030\n"
PREMIUM = {"schemes.premium": {"kind": "premium", "premium": 12}}


def load(folder, text="", overrides=None):
    (folder / "mine.toml").write_text(YEARS + text, encoding="utf-8")
    return hydrosim.load(folder / "mine.toml", overrides)


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("inflation = 2%", "The line is `inflation = 2%`. Write a fraction: 0.2 for 20%."),
        ("inflation = 0,02\n", "with a decimal point, and nothing between thousands."),
        ("target = { gwh = 1,000, year = 2030 }", "and nothing between thousands."),
        ("currency = NOK  # 100%", 'Put text in "quotes".'),
        ("[variant.grant]", "unknown key variant. Did you mean variants?"),
        ("[schemes.g]\nkind = 'Grant'", "Did you mean grant?"),
    ],
)
def test_the_message_ends_with_the_fix(tmp_path, text, ending):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, text)
    assert str(refusal.value).endswith(ending)


def test_a_misspelled_scheme_is_not_taken_for_a_new_one(tmp_path):
    text = "[variants.a.schemes.premium]\nkind = 'premium'\npremium = 12"
    with pytest.raises(InputError, match=r"no scheme premum\. Did you mean premium\?"):
        load(tmp_path, text, {"schemes.premum.premium": 5})


def test_one_stations_flows_are_not_taken_for_a_station_table(tmp_path):
    days = "".join(f"2020-01-{day:02},{day}.5\n" for day in range(1, 29))
    (tmp_path / "river.csv").write_text("date,flow\n" + days, encoding="utf-8")
    with pytest.raises(InputError, match=r"is a series of flows.*file,price_area.*river\.csv,NO5"):
        load(tmp_path, "rivers.file = 'river.csv'")


@pytest.mark.parametrize(
    ("overrides", "note"),
    [
        ({"power.level": 0.42}, "power.level is below 1 a MWh"),
        ({"schemes.premium.premium": 0.012}, "schemes.premium.premium is below 1 a MWh"),
        ({"schemes.premium.online_by": "2025-12-31"}, "online_by is before the run starts"),
    ],
)
def test_a_valid_setting_that_cannot_be_meant_gets_a_note(tmp_path, overrides, note):
    assert load(tmp_path, "", PREMIUM).notes == []
    [found] = load(tmp_path, "", PREMIUM | overrides).notes
    assert note in found


def test_check_shows_a_schemes_level_and_dates(tmp_path):
    text = hydrosim.check(load(tmp_path, "", PREMIUM | {"schemes.premium.online_by": "2029-12-31"}))
    assert "law from the start: online_by = 2029-12-31, premium = 12" in text
