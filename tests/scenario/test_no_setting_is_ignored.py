"""Every key that is accepted changes the results, or a note says that it does not."""

import functools
import re

import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.numerics.streams import Streams
from hydrosim.simulation.run import simulate
from tests.scenes import TOY, market

SMALL = {"end_year": 2023, "licenses.count": 30, "licenses.waiting_at_start": 0.9}
SMALL |= {"licenses.mean_capacity_mw": 4, "licenses.term_years": 2, "power.level": 50}
SMALL |= {"tax.rent_threshold_mva": 2, "investors.professional.capital_limit": 2e7}
SMALL |= {"schemes.a": {"kind": "premium", "premium": 20, "online_by": "2021-09-30"}}
# Tables that are absent by default, so that their keys are walked too.
PRESENT = {"financing": {}, "industry.capacity_mw": 3, "contracts.price": 60, "fleet.count": 2}
PRESENT |= {"fleet.capacity_mw": 4, "licenses.applications.lag_years": 1}
PRESENT |= {"licenses.waiting_at_start": 0.5, "plants.hurry_share": 0.2}


def leaves(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, dict) and not name.endswith(("rule", "_shares", "technology")):
            yield from leaves(value, f"{prefix}{name}.")
        elif isinstance(value, int | float):
            yield prefix + name, value


def others(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    return [0.3, 0.02] if value == 0 else [value / 2, value / 20, value * 2.3, value / 1000]


def outcome(changes, scenario=TOY):
    scenario = hydrosim.load(scenario, changes)
    return scenario, simulate(scenario._variants[0], Streams(0, 0))


@functools.cache
def unchanged(present):
    return outcome(SMALL | PRESENT if present else SMALL)


def walk():
    plain = dict(leaves(hydrosim.load(TOY, SMALL).settings()))
    full = dict(leaves(hydrosim.load(TOY, SMALL | PRESENT).settings()))
    keys = [(key, value, False) for key, value in plain.items() if not key.startswith("fleet")]
    keys += [(key, value, True) for key, value in full.items() if key not in plain]
    # A scheme's own keys have tests of their own, and a reservoir takes seconds to learn.
    return [each for each in keys if not re.match(r"schemes|reservoirs\.share", each[0])]


@pytest.mark.parametrize(("key", "value", "present"), walk(), ids=lambda each: str(each))
def test_a_key_has_an_effect_or_a_note(key, value, present):
    accepted = False
    for other in others(value):
        try:
            scenario = hydrosim.load(TOY, (SMALL | PRESENT if present else SMALL) | {key: other})
        except InputError:
            continue
        accepted = True
        if any(key in note and "no effect" in note for note in scenario.notes):
            return
        if simulate(scenario._variants[0], Streams(0, 0)) != unchanged(present)[1]:
            return
    assert not accepted, f"{key} is accepted, and does nothing"


def test_a_note_is_true():
    scenario, tables = outcome(SMALL | {"certificates.competitors.wind": COMPETITOR})
    assert "no effect without a scheme of kind certificates" in "".join(scenario.notes)
    assert tables == unchanged(False)[1]


COMPETITOR = {"potential_twh": 5, "lowest_cost": 50, "highest_cost": 60, "cost_year": 2020}


def test_a_table_that_one_variant_uses_gets_no_note():
    variants = {"variants": {"none": {"schemes": {"s": {"enabled": False}}}, "aid": {}}}
    scenario = {"schemes.s": market()["schemes.s"], "certificates": market()["certificates"]}
    assert not hydrosim.load(TOY, scenario | variants).notes


@pytest.mark.parametrize("name", hydrosim.catalog()["scenario"])
def test_no_bundled_scenario_keeps_a_norwegian_default_abroad(name):
    if name not in ("portugal-feed-in", "brazil-contracts"):  # these keep the rows of their papers
        assert "Norway's, and still apply" not in hydrosim.check(name)


def test_check_states_the_taxes_and_the_norwegian_defaults_of_a_foreign_scenario():
    text = hydrosim.check(hydrosim.load(TOY, {"currency": "GBP", "tax.profit_rate": 0.25}))
    assert re.search(r"Taxes +profit 25.0%, property 0.7%, rent 30.0% from 5.5 MVA", text)
    assert re.search(r"Norway's.*rent tax of 30% from 5.5 MVA.*rivers", text)
    assert "a profit tax of" not in text


def test_check_says_what_differs_between_variants():
    assert "Differs in        tax.rent_rate = 0.37" in hydrosim.check("rent-tax-threshold")


def test_a_later_start_keeps_each_years_grants_and_says_so():
    def granted(changes):
        scenario, tables = outcome({"end_year": 2026} | changes, "norway")
        dates = tables["licenses"]["granted_date"].to_pylist()
        return sum(date.year >= 2026 for date in dates), "".join(scenario.notes)

    (usual, _), (moved, notes) = granted({"end_year": 2001}), granted({"start_year": 2026})
    assert moved == usual
    assert "written for a start in 2001" in notes


def test_a_run_with_a_later_start_can_be_repeated(tmp_path):
    scenario = hydrosim.load("norway-no-support", {"start_year": 2026, "end_year": 2026})
    stored = hydrosim.run(scenario, tmp_path / "out").sql("from licenses")
    assert (
        hydrosim.repeat(tmp_path / "out", 0, tmp_path / "again").sql("from licenses").equals(stored)
    )


def test_generic_in_another_currency_has_nothing_norwegian(tmp_path):
    results = hydrosim.run(hydrosim.load("generic", {"currency": "PLN"}), tmp_path / "out")
    taxes = "select sum(abs(rent_tax) + natural_resource_tax + property_tax) from plant_years"
    assert results.sql(taxes).iloc[0, 0] == 0
    page = hydrosim.write_report(results).read_text("utf-8")
    text = re.sub(r"(?s)<script.*?</script>", "", page) + results.summary() + str(results.manifest)
    assert not re.findall(r"\bNO\d|NVE|Nord Pool|Norwegian", text)
