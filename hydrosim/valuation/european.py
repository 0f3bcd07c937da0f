"""European options in closed form (Santos and Soares 2012, Eq. 2 to 5), alone and in strips."""

import numpy as np

from hydrosim.valuation.checks import require_finite, require_non_negative
from hydrosim.valuation.numbers import Floats, Numbers, plain


def black_scholes(
    value: Numbers,
    strike: Numbers,
    volatility: Numbers,
    risk_free_rate: Numbers,
    years: Numbers,
    *,
    payout_yield: Numbers = 0.0,
    put: bool = False,
) -> Numbers:
    """A call, S·e^(-qτ)·N(d₁) - K·e^(-rτ)·N(d₂), or a put, K·e^(-rτ)·N(-d₂) - S·e^(-qτ)·N(-d₁).

    The paper's Eq. 5 prints N(d₁) at the end of the put, for N(-d₁).

    >>> round(black_scholes(42, 40, 0.20, 0.10, years=0.5), 2)
    4.76
    """
    from scipy.special import ndtr

    require_non_negative(value=value, volatility=volatility, years=years)
    require_finite(strike=strike, risk_free_rate=risk_free_rate, payout_yield=payout_yield)
    asset, cash = value * np.exp(-payout_yield * years), strike * np.exp(-risk_free_rate * years)
    spread, sign = volatility * np.sqrt(years), -1 if put else 1
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        d1 = np.log(asset / cash) / spread + spread / 2
    uncertain = sign * (asset * ndtr(sign * d1) - cash * ndtr(sign * (d1 - spread)))
    certain = (spread == 0) | (cash <= 0) | (asset == 0)
    price: Numbers = plain(np.where(certain, np.maximum(sign * (asset - cash), 0.0), uncertain))
    return price


def exchange_strip(
    received: Numbers, given: Numbers, spread: Floats, weight: Floats
) -> tuple[Floats, Floats]:
    """Black's formula for the right to swap one amount for another, on each of some dates (axis 0).

    Returns its two parts: what the holder expects to receive, and to give. A call receives the
    forward price and gives the strike, and a put does the reverse. `spread` is that of the log of
    their ratio, and `weight` holds the discount.
    """
    from scipy.special import ndtr

    height = np.log(received / given) / spread
    gets = weight * received * ndtr(height + spread / 2)
    return gets.sum(axis=0), (weight * given * ndtr(height - spread / 2)).sum(axis=0)
