"""The Mesa model, as someone who knows Mesa would use it."""

import mesa
import pytest

import hydrosim
from tests.scenes import SCHEMES, TOY, play

STATUS = {
    "granted": "unused",
    "expired": "expired",
    "ordered": "under_construction",
    "online": "built",
}


def test_after_each_step_the_licenses_stand_as_the_stored_run_says():
    run = play(SCHEMES["premium"], seed=4)
    events = run.license_events[run.license_events.event.isin(list(STATUS))]
    model = hydrosim.HydroModel(hydrosim.load(TOY, SCHEMES["premium"]), seed=4)
    while model.running:
        model.step()
        last = events[events.date.dt.year < model.year].groupby("license_id").event.last()
        seen = {each.license_id: each.status for agent in model.agents for each in agent.licenses}
        assert seen == last.map(STATUS).to_dict()
    assert len(set(seen.values())) > 1
    holders = run.licenses[["investor_id", "investor_type", "rule"]].itertuples(index=False)
    assert {(a.name, a.investor_type, a.rule) for a in model.agents} == set(map(tuple, holders))


def test_mesas_own_tools_work_on_it():
    model = hydrosim.HydroModel(TOY)
    collector = mesa.DataCollector(agent_reporters={"held": lambda agent: len(agent.licenses)})
    model.run_model()
    collector.collect(model)
    assert model.year == hydrosim.load(TOY).settings()["end_year"] + 1
    assert collector.get_agent_vars_dataframe().held.sum() == len(play().licenses)


def test_a_step_after_the_end_and_an_unknown_variant_are_refused():
    model = hydrosim.HydroModel(hydrosim.load(TOY, {"end_year": 2020}))
    model.step()
    with pytest.raises(hydrosim.InputError, match="ended with 2020"):
        model.step()
    with pytest.raises(hydrosim.InputError, match="no variant tariff"):
        hydrosim.HydroModel(TOY, "tariff")
