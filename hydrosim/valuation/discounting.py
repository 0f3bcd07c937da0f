"""Present values of continuous payments."""

import numpy as np

from hydrosim.valuation.numbers import Numbers, plain


def annuity_factor(rate: Numbers, growth: Numbers, start: Numbers, end: Numbers) -> Numbers:
    """Present value of one unit a year, growing at `growth`, paid from `start` to `end`.

    Continuous discounting, as in Nygård (2013), Eq. 3.4. It is `end - start` where the rate
    equals the growth, and zero where `end` is not after `start`.

    >>> round(annuity_factor(0.05, 0.025, start=1, end=15), 3)
    11.521
    """
    # The tiny term turns 0/0 into its limit, and is lost in rounding at any other net growth.
    net_growth = growth - rate - 1e-100
    years = np.maximum(end - start, 0.0)
    factor: Numbers = plain(np.exp(net_growth * start) * np.expm1(net_growth * years) / net_growth)
    return factor


def declining_balance_factor(rate: Numbers, term: Numbers, years: Numbers) -> Numbers:
    """Present value over `years` of a balance that falls in a line from 1 to 0 over `term`.

    The integral of (1 - t/term) exp(-rate t), as in Nygård (2013), Eq. B.12.

    >>> declining_balance_factor(0.0, term=20, years=20)
    10.0
    """
    level = annuity_factor(rate, 0.0, 0.0, years)
    # Near a rate of zero the closed form cancels to noise, and two terms of its series serve.
    flat, series = np.abs(rate) < 1e-6, years**2 * (1 / 2 - rate * years / 3)
    ramp = (level - years * np.exp(-rate * years)) / np.where(flat, 1.0, rate)
    factor: Numbers = plain(level - np.where(flat, series, ramp) / term)
    return factor
