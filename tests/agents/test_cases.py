import numpy as np
import pytest

from hydrosim.agents.cases import KEPT_STEPS, add_scheme, conclude, pose, unsupported_cases

COUNT = 400


@pytest.fixture
def offers():
    """By scheme and project: open, paid, replaced, share, unit, wait and years to the deadline."""
    chance, shape = np.random.default_rng(0), (3, COUNT)
    is_open = chance.random(shape) < 0.6
    paid, replaced = is_open * chance.uniform(0, 300, (2, *shape))
    replaced[1:] = 0  # only one scheme can set a plant's price
    share, unit = chance.choice([0, 0.4, 1], shape), is_open * chance.uniform(5, 15, shape)
    wait, years = chance.integers(0, 3, shape), chance.uniform(0, 9, shape)
    return is_open, paid, replaced, share, unit, wait, years


def posed(offers, holder):
    cases = unsupported_cases(np.full(COUNT, 700.0), np.full(COUNT, 800.0))
    for number, offer in enumerate(zip(*offers, strict=True), start=1):
        add_scheme(cases, number, *offer)
    pose(cases, holder, np.arange(COUNT) * 10, 1000, 3)
    return cases


def test_the_best_scheme_leads_and_the_others_count_at_their_expected_value(offers):
    _, paid, replaced, share, unit, wait, years = offers
    cases = posed(offers, np.zeros(COUNT, dtype=np.int64))
    lead = np.vstack([np.zeros(COUNT), paid - replaced]).argmax(axis=0)
    leads = np.arange(1, 4)[:, None] == lead
    assert cases["lead"].tolist() == lead.tolist()
    assert cases["power"] == pytest.approx(700 - (share * replaced * ~leads).sum(axis=0))
    assert cases["cost"] == pytest.approx(800 - (share * paid * ~leads).sum(axis=0))
    for name, offered in {"paid": paid, "share": share, "unit": unit, "wait": wait}.items():
        assert cases[name] == pytest.approx((offered * leads).sum(axis=0))
    assert cases["deadline_years"] == pytest.approx((years * leads).sum(axis=0) - (lead == 0))
    left = np.maximum(np.arange(COUNT) * 10 - 1000, 0) / 365.25
    assert cases["license_years"] == pytest.approx(left)


def test_rounding_the_power_kept_leaves_the_supported_revenue_whole(offers):
    cases = posed(offers, np.zeros(COUNT, dtype=np.int64))
    kept = cases["kept_steps"] / KEPT_STEPS
    assert cases["power"] * kept + cases["subsidy"] == pytest.approx(
        cases["power"] - cases["replaced"] + cases["paid"]
    )
    assert kept == pytest.approx(1 - cases["replaced"] / cases["power"], abs=1 / KEPT_STEPS)


def test_cases_share_a_group_exactly_when_a_rule_can_take_them_together(offers):
    holder = np.arange(COUNT) % 4
    cases = posed(offers, holder)
    kinds = np.column_stack([holder, cases["lead"], cases["wait"], cases["kept_steps"]])
    same_kind = (kinds[:, None] == kinds).all(axis=2)
    assert (same_kind == (cases["group"][:, None] == cases["group"])).all()


def test_the_npv_counts_every_scheme_and_the_trigger_becomes_a_price(offers):
    _, paid, replaced, share, *_ = offers
    cases = posed(offers, np.zeros(COUNT, dtype=np.int64))
    # A rule that asks for twice what the leading scheme is expected to pay.
    cases["subsidy_trigger"] = cases["share"] * (2 * cases["paid"] + cases["remainder"])
    conclude(cases)
    assert cases["npv"] == pytest.approx(700 - 800 + (share * (paid - replaced)).sum(axis=0))
    led = cases[(cases["lead"] > 0) & (cases["share"] > 0)]
    assert led["subsidy_price"] == pytest.approx(led["paid"] / led["unit"])
    assert led["subsidy_trigger"] == pytest.approx(2 * led["subsidy_price"])
    assert np.isnan(cases["subsidy_trigger"][cases["lead"] == 0]).all()
