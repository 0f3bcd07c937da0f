"""An American call on 1,000 lattice steps: hydrosim against QuantLib's BinomialVanillaEngine."""

import timeit

import numpy as np
import QuantLib as ql

from hydrosim.valuation import Action, Lattice, lattice_value

VALUE, STRIKE, VOLATILITY, RATE, PAYOUT, YEARS, STEPS = 100.0, 95.0, 0.3, 0.05, 0.04, 5, 1_000
TARGET = 5


def quantlib_market(value, volatility, rate, payout):
    """Today's date, and QuantLib's process for one asset. The tests use this too."""
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    curves = [ql.YieldTermStructureHandle(ql.FlatForward(today, r, days)) for r in (payout, rate)]
    surface = ql.BlackConstantVol(today, ql.NullCalendar(), volatility, days)
    spot, surface = ql.makeQuoteHandle(value), ql.BlackVolTermStructureHandle(surface)
    return today, ql.BlackScholesMertonProcess(spot, *curves, surface)


def quantlib_option() -> ql.VanillaOption:
    today, market = quantlib_market(VALUE, VOLATILITY, RATE, PAYOUT)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, STRIKE)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + 365 * YEARS))
    option.setPricingEngine(ql.BinomialVanillaEngine(market, "crr", STEPS))
    return option


def ours(value: float | np.ndarray = VALUE) -> float | np.ndarray:
    lattice = Lattice(VOLATILITY, RATE, YEARS, STEPS, PAYOUT)
    return lattice_value(value, lattice, Action.invest(STRIKE))


def main() -> None:
    option = quantlib_option()
    print(f"American call, {STEPS:,} steps: hydrosim {ours():.4f}, QuantLib {option.NPV():.4f}")
    # The two take turns, so that a busy machine slows both.
    rounds = [
        [timeit.timeit(work, number=10) / 10 for work in (ours, option.recalculate)]
        for _ in range(15)
    ]
    mine, theirs = np.min(rounds, axis=0)
    print(f"  hydrosim {mine * 1e3:.2f} ms, QuantLib {theirs * 1e3:.2f} ms")
    print(f"  {theirs / mine:.1f} times as fast (target: at least {TARGET})")
    many = min(timeit.repeat(lambda: ours(np.linspace(50, 200, 1_000)), number=1, repeat=3))
    print(f"  1,000 projects in one call: {many:.2f} s")


if __name__ == "__main__":
    main()
