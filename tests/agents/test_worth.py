import numpy as np
import pytest

from hydrosim.agents.worth_rows import KEPT_STEPS, ROW, add_offer, conclude, pose

COUNT = 400


@pytest.fixture
def offers():
    """By scheme and project: open, paid, replaced, unit, credibility, wait and deadline."""
    chance, shape = np.random.default_rng(0), (3, COUNT)
    is_open = chance.random(shape) < 0.6
    paid, replaced = is_open * chance.uniform(0, 300, (2, *shape))
    replaced[1:] = 0  # only one scheme can set a plant's price
    trust, unit = chance.choice([0, 0.4, 1], shape), is_open * chance.uniform(5, 15, shape)
    wait, years = chance.integers(0, 3, shape), chance.uniform(0, 9, shape)
    return is_open, paid, replaced, unit, trust, wait, years


def posed(offers, holder):
    rows, by_scheme = np.zeros(COUNT, ROW), np.zeros((COUNT, 4))
    rows["power"], rows["cost"], rows["deadline_years"] = 700.0, 800.0, -1.0
    rows["revenue"] = 700.0
    for number, offer in enumerate(zip(*offers, strict=True), start=1):
        is_open, paid, replaced, unit, *timing = offer
        money, sizes = np.array([paid, replaced, 0 * paid, unit]), np.zeros(COUNT, dtype=np.int64)
        add_offer(rows, by_scheme, number, number, True, False, sizes, is_open, money, *timing)
    return rows, pose(rows, holder, np.arange(COUNT) * 10, 1000, 4)


def test_the_best_scheme_leads_and_the_others_count_at_their_expected_value(offers):
    _, paid, replaced, unit, trust, wait, years = offers
    share = trust * (wait == 0)
    rows, _ = posed(offers, np.zeros(COUNT, dtype=np.int64))
    lead = np.vstack([np.zeros(COUNT), paid - replaced]).argmax(axis=0)
    leads = np.arange(1, 4)[:, None] == lead
    assert rows["lead"].tolist() == lead.tolist()
    assert rows["power"] == pytest.approx(700 - (share * replaced * ~leads).sum(axis=0))
    assert rows["cost"] == pytest.approx(800 - (share * paid * ~leads).sum(axis=0))
    for name, offered in {"paid": paid, "share": share, "unit": unit, "wait": wait}.items():
        assert rows[name] == pytest.approx((offered * leads).sum(axis=0))
    assert rows["deadline_years"] == pytest.approx((years * leads).sum(axis=0) - (lead == 0))
    left = np.maximum(np.arange(COUNT) * 10 - 1000, 0) / 365.25
    assert rows["license_years"] == pytest.approx(left)


def test_rounding_the_power_kept_leaves_the_supported_revenue_whole(offers):
    rows, _ = posed(offers, np.zeros(COUNT, dtype=np.int64))
    kept = rows["kept_steps"] / KEPT_STEPS
    assert rows["power"] * kept + rows["subsidy"] == pytest.approx(
        rows["power"] - rows["replaced"] + rows["paid"]
    )
    assert kept == pytest.approx(1 - rows["replaced"] / rows["power"], abs=1 / KEPT_STEPS)


def test_rows_share_a_group_exactly_when_a_rule_can_take_them_together(offers):
    holder = np.arange(COUNT) % 4
    rows, groups = posed(offers, holder)
    kinds = np.column_stack([holder, rows["lead"], rows["wait"], rows["kept_steps"]])
    same_kind = (kinds[:, None] == kinds).all(axis=2)
    assert (same_kind == (groups[:, None] == groups)).all()


def test_the_npv_counts_every_scheme_and_the_trigger_becomes_a_price(offers):
    _, paid, replaced, _, trust, wait, _ = offers
    share = trust * (wait == 0)
    rows, _ = posed(offers, np.zeros(COUNT, dtype=np.int64))
    # A rule that asks for twice what the leading scheme is expected to pay.
    rows["subsidy_trigger"] = rows["share"] * (2 * rows["paid"] + rows["remainder"])
    conclude(rows, 3)
    assert rows["npv"] == pytest.approx(700 - 800 + (share * (paid - replaced)).sum(axis=0))
    led = rows[(rows["lead"] > 0) & (rows["share"] > 0)]
    assert led["subsidy_price"] == pytest.approx(led["paid"] / led["unit"])
    assert led["subsidy_trigger"] == pytest.approx(2 * led["subsidy_price"])
    assert np.isnan(rows["subsidy_trigger"][rows["lead"] == 0]).all()


def test_the_secured_share_is_what_the_schemes_fix_of_all_expected_revenue(offers):
    _, paid, replaced, _, trust, wait, _ = offers
    share, (rows, _) = trust * (wait == 0), posed(offers, np.zeros(COUNT, dtype=np.int64))
    revenue = 700 + (share * (paid - replaced)).sum(axis=0)
    assert rows["secured"] == pytest.approx((share * paid).sum(axis=0) / revenue)
