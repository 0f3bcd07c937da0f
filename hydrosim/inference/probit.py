"""The probit regressions A to E of Nygård (2013), Table 5.2: Pr(invest) = Φ(β0 + β'x)."""

import warnings
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from hydrosim.errors import InputError

# Each term in the table's order, with the sign that she expects and the models that have it.
TERMS = {
    "intercept": ("", "ABCDE"),
    "power_price": ("+", "ABCDE"),
    "power_price × professional": ("+", "BCDE"),
    "subsidy_price": ("+", "ABCDE"),
    "subsidy_price × professional": ("+", "BCDE"),
    "both_prices": ("+", "CE"),
    "both_prices × professional": ("+", "CE"),
    "investment_cost": ("-", "ABCDE"),
    "investment_cost × professional": ("-", "ABCDE"),
    "power_volatility": ("-", "DE"),
    "power_volatility × professional": ("-", "DE"),
    "subsidy_volatility": ("+", "DE"),
    "subsidy_volatility × professional": ("+", "DE"),
    "discount_rate": ("+/-", "DE"),
    "power_drift": ("-", "DE"),
    "subsidy_drift": ("-", "DE"),
    "capacity_mw": ("", "ABCDE"),
    "rent_tax": ("-", "ABCDE"),
    "delayed": ("-", "ABCDE"),
    "trend": ("", "ABCDE"),
}
_FLAGS = {"delayed": "an external delay", "rent_tax": "the rent tax"}
_COLUMNS = ["model", "term", "expected_sign", "coefficient", "se", "p_value", "left_out"]


@dataclass(frozen=True)
class Probits:
    """The five models."""

    coefficients: pd.DataFrame
    fit: pd.DataFrame
    notes: list[str]


def require_statsmodels() -> None:
    """Stop before any work is done if the extra is missing."""
    if find_spec("statsmodels") is None:
        raise InputError("infer needs statsmodels. Install it with: pip install statsmodels")


def probits(panel: pd.DataFrame) -> Probits:
    """Fit each model, without the terms whose coefficient does not exist.

    If a flag fixes the outcome, the likelihood grows without end as its coefficient does. The
    other coefficients then tend to those of a fit without the flagged rows, which is what we make.
    """
    notes, separating = [], []
    for flag, meaning in _FLAGS.items():
        flagged = panel.invested[panel[flag]]
        if flagged.nunique() == 1 and not panel[flag].all():
            separating.append(flag)
            panel = panel[~panel[flag]]
            notes.append(
                f"Of the {len(flagged):,} license-years with {meaning}, "
                f"{'all' if flagged.any() else 'none'} invest. The term {flag} separates "
                "perfectly, so it has no finite coefficient, and the probits leave those rows out."
            )
    rows, fits, design = [], [], _design(panel)
    for model in "ABCDE":
        terms = [term for term, (_, models) in TERMS.items() if model in models]
        reasons = dict.fromkeys(separating, "separates") | _redundant(design[terms], separating)
        fitted = _fit(panel, design[[term for term in terms if term not in reasons]])
        fits.append((model, len(panel), np.nan if fitted is None else fitted.prsquared))
        for term in terms:
            if fitted is None or term in reasons:
                estimate = (np.nan, np.nan, np.nan, reasons.get(term, "no fit"))
            else:
                estimate = (fitted.params[term], fitted.bse[term], fitted.pvalues[term], "")
            rows.append((model, term, TERMS[term][0], *estimate))
    fit = pd.DataFrame(fits, columns=["model", "observations", "pseudo_r2"])
    if failed := ", ".join(fit.model[fit.pseudo_r2.isna()]):
        notes.append(
            f"No maximum was found for probit {failed}. The terms separate the decisions, as they "
            "do when licenses are few or follow one rule without error."
        )
    return Probits(pd.DataFrame(rows, columns=_COLUMNS), fit, notes)


def _design(panel: pd.DataFrame) -> pd.DataFrame:
    """Cost and the product of the prices are in hundreds, as in the table."""
    plain = panel.assign(
        intercept=1.0,
        both_prices=panel.power_price * panel.subsidy_price / 100,
        investment_cost=panel.investment_cost / 100,
    )
    professional, columns = panel.investor_type == "professional", {}
    for term in TERMS:
        name, _, interaction = term.partition(" × ")
        columns[term] = plain[name].astype(float) * (professional if interaction else 1)
    return pd.DataFrame(columns)


def _redundant(design: pd.DataFrame, skipped: list[str]) -> dict[str, str]:
    """Terms that say nothing new. Interactions are tried last, so that a main effect stays."""
    kept: list[str] = []
    reasons = {}
    # Any columns of the design have the rank of the same columns of its small triangular factor.
    scaled = design / np.linalg.norm(design, axis=0).clip(1e-300)
    factor = pd.DataFrame(np.linalg.qr(scaled.to_numpy(), mode="r"), columns=design.columns)
    for term in sorted(design.columns.drop(skipped), key=lambda term: "×" in term):
        main = design[term.partition(" × ")[0]]
        if term != "intercept" and min(np.ptp(main), np.ptp(design[term])) < 1e-9:
            reasons[term] = "constant"
        elif np.linalg.matrix_rank(factor[[*kept, term]].to_numpy(), 1e-7) <= len(kept):
            reasons[term] = "collinear"
        else:
            kept.append(term)
    return reasons


def _fit(panel: pd.DataFrame, design: pd.DataFrame) -> Any:
    """statsmodels' result with errors clustered by license, or None if it finds no maximum."""
    from statsmodels.discrete.discrete_model import Probit

    clusters = {"groups": pd.factorize(panel.license_id)[0]}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # what they warn of is checked below
        try:
            fitted = Probit(panel.invested.astype(float), design).fit(
                disp=False, maxiter=60, cov_type="cluster", cov_kwds=clusters
            )
        except (np.linalg.LinAlgError, ZeroDivisionError):
            return None
        sound = np.isfinite(fitted.bse).all() and fitted.prsquared < 1 - 1e-6
    return fitted if sound and fitted.mle_retvals["converged"] else None
