"""The exact two-factor rule: solves, look-ups, a race with QuantLib, and the grids' errors."""

import timeit
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import QuantLib as ql

from hydrosim.valuation import Beliefs, PolicyRisk, PresentValues, exact_rule
from hydrosim.valuation.exact.grid import RESOLUTIONS, Resolution
from hydrosim.valuation.exact.table import forget

BELIEFS = Beliefs(0.05, 0.025, 0.15, 0.025, 0.15, correlation=-0.5)
PROJECT = PresentValues(20 * 25.285, 20 * 11.521, 577.563)
GRIDS = "fine", "coarse"
TOLERANCE = 0.0005


def seconds(work, *, solve=False, repeat=5):
    """The best of a few timings, after a first call that loads the compiled code."""
    work()
    return min(timeit.repeat(work, forget if solve else "pass", number=1, repeat=repeat))


def licenses(size):
    """Random projects, with their years to expiry and to the deadline."""
    rng = np.random.default_rng(1)
    values = PresentValues(rng.uniform(0.4, 2.0, size), rng.uniform(0.0, 0.8, size), 1.0)
    return values, rng.uniform(0, 10, size), rng.uniform(0, 10, size)


def report(name, values, terms, **timing):
    """Print the milliseconds of one call on each grid."""
    calls = (partial(exact_rule, values, BELIEFS, grid=grid, **terms) for grid in GRIDS)
    print(f"  {name:44}" + "".join(f"{seconds(call, **timing) * 1e3:9.3f} ms" for call in calls))


def solves():
    print(f"{'One solve (target: a boundary in 300 ms)':46}{'fine':>12}{'coarse':>12}")
    cases = {
        "ten-year license": {"license_years": 10},
        "ten-year license, deadline": {"license_years": 10, "deadline_years": 4},
        "perpetual license": {},
        "perpetual license, promised scheme": {"risk": PolicyRisk(0.1, arrival_rate=0.5)},
    }
    for name, terms in cases.items():
        report(name, PROJECT, terms, solve=True)
    values, years, deadline = licenses(150)
    terms = {"license_years": years, "deadline_years": deadline}
    report("150 licenses, each with its own deadline", values, terms, solve=True)


def look_ups():
    print("Look-up in a cached solve (target: 100,000 in 20 ms)")
    for size in (1, 150, 100_000):
        values, years, deadline = licenses(size)
        report(f"{size:,} perpetual", values, {}, repeat=30)
        report(f"{size:,} expiring", values, {"license_years": years}, repeat=30)
        terms = {"license_years": years, "deadline_years": deadline}
        report(f"{size:,} expiring, each with its own deadline", values, terms, repeat=30)


def quantlib_value(project, beliefs, years, nodes, steps):
    """The license as an American call on a basket."""
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()

    def curve(rate):
        return ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days))

    def process(value, drift, volatility):
        surface = ql.BlackConstantVol(today, ql.NullCalendar(), volatility, days)
        return ql.BlackScholesMertonProcess(
            ql.makeQuoteHandle(value),
            curve(beliefs.discount_rate - drift),
            curve(beliefs.discount_rate),
            ql.BlackVolTermStructureHandle(surface),
        )

    power = process(project.power, beliefs.power_drift, beliefs.power_volatility)
    subsidy = process(project.subsidy, beliefs.subsidy_drift, beliefs.subsidy_volatility)
    call = ql.AverageBasketPayoff(ql.PlainVanillaPayoff(ql.Option.Call, project.cost), [1.0, 1.0])
    option = ql.BasketOption(call, ql.AmericanExercise(today, today + 365 * years))
    option.setPricingEngine(
        ql.Fd2dBlackScholesVanillaEngine(power, subsidy, beliefs.correlation, nodes, nodes, steps)
    )
    return option.NPV()


def quantlib_limit(project, beliefs, years, nodes=80, steps=150):
    """QuantLib's error is of first order in the time step, so two solves extrapolate it away."""
    few, many = (quantlib_value(project, beliefs, years, nodes, n) for n in (steps, 2 * steps))
    return 2 * many - few


def race():
    """Time both on a ten-year license, QuantLib at the cheapest grid that is accurate enough."""
    truth = quantlib_limit(PROJECT, BELIEFS, 10, nodes=250, steps=100)

    def accurate(nodes, steps):
        return abs(quantlib_value(PROJECT, BELIEFS, 10, nodes, steps) / truth - 1) < TOLERANCE

    def converged(nodes, steps):
        return accurate(nodes, steps) and accurate(nodes, 2 * steps) and accurate(2 * nodes, steps)

    grids = product(range(10, 101, 5), (10, 15, 25, 35, 50, 75, 100, 150, 200))
    grids = sorted(grids, key=lambda grid: grid[0] ** 2 * grid[1])
    print(f"A ten-year option to {TOLERANCE:.2%} (targets: 1 times as fast for one, 200 for 1,000)")
    ours = {}
    for grid in GRIDS:
        rule = partial(exact_rule, beliefs=BELIEFS, license_years=10, grid=grid)
        projects = PROJECT, licenses(1000)[0]
        ours[grid] = [seconds(partial(rule, values), solve=True) for values in projects]
        print(f"  {grid}: error {rule(PROJECT).option_value / truth - 1:+.3%}")
    for name, good in (("still accurate when refined", converged), ("errors may cancel", accurate)):
        nodes, steps = next(grid for grid in grids if good(*grid))
        theirs = seconds(partial(quantlib_value, PROJECT, BELIEFS, 10, nodes, steps))
        print(f"  QuantLib at {nodes} × {nodes} × {steps} ({name}): {theirs * 1e3:.1f} ms")
        for grid, (one, thousand) in ours.items():
            print(
                f"    {grid}: {theirs / one:.1f} and {1000 * theirs / thousand:,.0f} times as fast"
            )


def accuracy():
    """Compare both grids with one that has more than twice the nodes along every axis."""
    RESOLUTIONS["reference"] = Resolution(500, 160, 280, 140, 40)
    values, years, deadline = licenses(4000)
    certain = Beliefs(0.05, 0.025, 0.15)
    cases = {
        "perpetual": (BELIEFS, {"license_years": np.inf}),
        "expiring": (BELIEFS, {}),
        "deadline": (BELIEFS, {"deadline_years": deadline}),
        "withdrawal": (BELIEFS, {"risk": PolicyRisk(0.1)}),
        "promise": (BELIEFS, {"risk": PolicyRisk(0.1, arrival_rate=0.3, early_share=0.95)}),
        "certain support": (certain, {}),
        "tariff": (certain, {"power_kept": 0.5}),
        "correlation -1": (replace(BELIEFS, correlation=-1.0), {}),
        "no volatility": (replace(certain, power_volatility=0.0), {}),
    }
    print(
        "Error in % of K, fine then coarse: value (95th percentile, worst), trigger (median, 95th)"
    )
    for name, (beliefs, terms) in cases.items():
        rule = partial(exact_rule, values, beliefs, **{"license_years": years, **terms})
        truth, line = rule(grid="reference"), f"  {name:16}"
        finite = truth.subsidy_trigger < 3
        for grid in GRIDS:
            found = rule(grid=grid)
            value = np.abs(found.option_value - truth.option_value)
            trigger = np.abs(found.subsidy_trigger[finite] - truth.subsidy_trigger[finite])
            line += "{:9.3f}{:7.3f}".format(*100 * np.quantile(value, [0.95, 1]))
            line += "{:7.2f}{:6.2f}".format(
                *100 * np.quantile(trigger, [0.5, 0.95], method="higher")
            )
        print(line)


if __name__ == "__main__":
    solves()
    look_ups()
    race()
    accuracy()
