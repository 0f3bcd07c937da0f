"""Small scenarios, run in memory."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import hydrosim
from hydrosim.numerics.streams import Streams
from hydrosim.simulation.run import simulate

TOY = Path(__file__).with_name("toy.toml")

# No chance in prices or weather: every day is like the last, apart from the drift.
STILL = {
    "power.volatility": 0,
    "power.noise": 0,
    "power.season": 0,
    "power.wet_effect": 0,
    "rivers.areas.flat": {"monthly_flow": [1] * 12, "monthly_spread": [0] * 12},
    "licenses.area_shares": {"flat": 1},
    "certificates.volatility": 0,
}
FIXED = {"plants.size_choice.enabled": False}
UNHINDERED = {"licenses.grid.share": 0, "licenses.appeal.share": 0, "licenses.extension_chance": 1}


def everyone(**behavior):
    return {
        f"investors.{kind}.{key}": value
        for kind in ("professional", "non_professional")
        for key, value in behavior.items()
    }


def market(quota=0.002, first=2020, last=2040, **settings):
    """A certificate scheme whose buyers owe `quota` × 100 TWh a year."""
    quotas = dict.fromkeys(range(first, last + 1), quota)
    return {
        "schemes.s": {"kind": "certificates", "ends": f"{last}-12-31"},
        "certificates": {"buyers": {"all": {"consumption_twh": 100, "quota": quotas}}} | settings,
    }


def auction(**terms):
    rounds = ["2021-03-15", "2023-03-15", "2025-03-15"]
    return {"kind": "auction", "rounds": rounds, "volume_gwh": 60, "max_price": 90} | terms


SCHEMES = {
    "certificates": market(price=15),
    "tariff": {"schemes.s": {"kind": "tariff", "price": 65}},
    "indexed tariff": {"schemes.s": {"kind": "tariff", "price": 55, "indexed": True}},
    "portuguese": {"schemes.s": {"kind": "portuguese_tariff"}},
    "premium": {"schemes.s": {"kind": "premium", "premium": 15, "first_mw": 3}},
    "sliding premium": {"schemes.s": {"kind": "sliding_premium", "strike": 50}},
    "cfd": {"schemes.s": {"kind": "cfd", "strike": 65}},
    "auction": {"schemes.s": auction(penalty=10)},
    "premium auction": {"schemes.s": auction(award="premium", pricing="uniform", max_price=40)},
    "grant": {"schemes.s": {"kind": "grant", "share": 0.3}},
    "tax relief": {"schemes.s": {"kind": "tax_relief", "profit_rate": 0.1, "property_rate": 0}},
}


class Run:
    """Each table is a DataFrame once it is asked for, with dates as timestamps."""

    def __init__(self, tables):
        self.tables = tables

    def __getattr__(self, name):
        frame = self.tables[name].to_pandas(date_as_object=False, use_threads=False)
        setattr(self, name, frame)
        return frame


def play(*changes, seed=0, scenario=TOY, variant=0, orders_until=None):
    """One run. With `orders_until`, it has only the licenses, and the orders up to that year."""
    return Run(simulate(_staged(changes, orders_until, scenario, variant), Streams(seed, 0)))


@cache
def norway(seed):
    return play(scenario="norway", seed=seed)


def ordered(*changes, seeds, until=9999, **how):
    """The GWh a year that are ordered in these seeds together."""
    staged = _staged(changes, until, **how)
    return sum(gwh(Run(simulate(staged, Streams(seed, 0)))) for seed in seeds)


def _staged(changes, orders_until, scenario=TOY, variant=0):
    overrides = {key: value for change in changes for key, value in change.items()}
    return replace(hydrosim.load(scenario, overrides)._variants[variant], orders_until=orders_until)


def license_table(folder, *rows):
    """Overrides that read these licenses: (id, owner, granted, MW, GWh, cost)."""
    header = "license_id,owner,granted_date,capacity_mw,production_gwh,investment_cost,price_area"
    lines = [header, *(",".join(map(str, [*row, "flat"])) for row in rows)]
    (folder / "licenses.csv").write_text("\n".join(lines))
    still = {key: value for key, value in STILL.items() if key != "licenses.area_shares"}
    return still | UNHINDERED | {"licenses.file": folder / "licenses.csv", "plants.build_spread": 0}


def gwh(run, first=0, last=9999, when="online_date"):
    built = run.investments
    return built.production_gwh[built[when].dt.year.between(first, last)].sum()
