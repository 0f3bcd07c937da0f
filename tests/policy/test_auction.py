import numpy as np
import pandas as pd
import pytest

from tests.scenes import STILL, UNHINDERED, auction, everyone, license_table, play

DEAR = {"licenses.professional_cost": 800, "licenses.non_professional_cost": 750}


def rounds(run):
    return run.bids.merge(run.licenses, on="license_id").groupby("date")


@pytest.mark.parametrize("pricing", ["pay_as_bid", "uniform"])
def test_the_lowest_bids_win_up_to_the_volume(pricing):
    run = play(DEAR, {"schemes.s": auction(pricing=pricing, penalty=10, volume_gwh=40)})
    assert rounds(run).ngroups == 3
    for _, bids in rounds(run):
        bids = bids.sort_values("bid", kind="stable")
        won = bids.award.notna()
        assert won.tolist() == (bids.offered_gwh.cumsum() <= 40).tolist()
        price = bids.bid[won] if pricing == "pay_as_bid" else bids.bid[won].max()
        assert (bids.award[won] == price).all()
        assert bids.bid.max() <= 90


def test_a_round_commits_no_more_than_its_budget():
    terms = auction(award="premium", volume_gwh=False, round_budget=8e6, pricing="uniform")
    for _, bids in rounds(play(DEAR, everyone(rule="npv"), {"schemes.s": terms})):
        bids = bids.sort_values("bid", kind="stable")
        cost = bids.bid * bids.offered_gwh.cumsum() * 1000 * 15
        assert bids.award.notna().tolist() == (cost <= 8e6).tolist()


def test_only_winners_are_paid_and_npv_winners_all_build():
    run = play(DEAR, everyone(rule="npv", capital_limit=False), {"schemes.s": auction(penalty=10)})
    winners = set(run.bids.dropna().license_id)
    assert winners == set(run.returns.query("support_revenue != 0").license_id)
    assert run.support_years.penalties.sum() == 0


def test_a_real_options_bidder_bids_below_break_even_when_walking_away_is_cheap(tmp_path):
    scene = license_table(tmp_path, ("a", "", "2020-06-01", 2, 7, 900)) | {"power.volatility": 0.2}

    def bid(rule, penalty):
        terms = auction(award="premium", penalty=penalty)
        return play(scene, everyone(rule=rule), {"schemes.s": terms}).bids.bid[0]

    assert bid("real_options", 0) < bid("real_options", 20) < bid("npv", 20)
    assert bid("npv", 0) == pytest.approx(bid("npv", 20), abs=0.01)


def test_so_some_winners_never_build_and_pay_the_penalty():
    failed = 0
    for seed in range(3):
        terms = auction(award="premium", penalty=5, volume_gwh=100)
        run = play(DEAR, UNHINDERED, everyone(rule="real_options"), {"schemes.s": terms}, seed=seed)
        lapsed = run.license_events.query("event == 'award_lapsed'")
        awards = lapsed.merge(run.bids.dropna(), on="license_id", suffixes=("", "_won"))
        mwh = awards[(awards.date - awards.date_won).dt.days == 4 * 365.25].offered_gwh.sum() * 1000
        assert run.support_years.penalties.sum() == pytest.approx(5 * mwh)
        failed += len(lapsed)
    assert failed > 3


def test_winners_who_are_paid_were_online_in_time():
    terms = auction(build_within_years=1.6, penalty=30)
    run = play(DEAR, STILL, {"schemes.s": terms})
    paid = run.returns.query("support_revenue != 0").merge(run.investments, on="license_id")
    awarded = run.bids.dropna().groupby("license_id").date.max()[paid.license_id]
    assert len(paid) > 3
    assert np.all(paid.online_date.to_numpy() - awarded.to_numpy() <= pd.Timedelta(days=584))


def test_npv_holders_bid_for_a_scheme_that_starts_after_they_could_be_online():
    run = play(DEAR, everyone(rule="npv"), {"schemes.s": auction(starts="2025-01-01")})
    assert run.bids[run.bids.date.dt.year == 2021].award.notna().any()
    assert run.support_years.year.min() == 2025
