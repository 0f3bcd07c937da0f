"""Findings that tell the story of a study with one case."""

from collections.abc import Iterator

import pandas as pd

from hydrosim.report.evidence import Evidence
from hydrosim.report.findings.sentences import Finding, interval, phrase, say, spread
from hydrosim.report.wording import about, money, percent


def build_out(evidence: Evidence) -> Iterator[Finding]:
    """What is built."""
    row, year = evidence.study.measures.iloc[0], evidence.study.end_year
    if row.plants == 0:
        yield say(phrase("No plant comes online by {}.", year))
        return
    mean = f"That is the mean over the runs{interval(row.gwh, row.gwh_se, row.batches, ' GWh')}."
    claim = "About {} plants are built by {}, for {} GWh a year."
    yield say(
        phrase(claim, about(row.plants), year, about(row.gwh)),
        mean if row.runs > 1 else "",
        spread(row, "gwh", "GWh"),
    )


def largest_wave(evidence: Evidence) -> Iterator[Finding]:
    """When most of it comes."""
    waves = evidence["wave_peaks"]
    if waves.empty:
        return
    wave = waves.iloc[waves.gwh.argmax()]
    span = f"from {wave.first_year} to {wave.last_year}"
    agree = f"That is the peak year in {percent(wave.runs_with_this_peak)} of the runs."
    yield say(
        phrase(
            "The largest wave comes {}, and brings {} of that production.",
            span if wave.last_year > wave.first_year else f"in {wave.peak_year}",
            percent(wave.share),
        ),
        f"It peaks in {wave.peak_year}, when about {about(wave.peak_gwh)} GWh come online.",
        agree if evidence.has_spread else "",
    )


def who(evidence: Evidence) -> Iterator[Finding]:
    """Which type of investor is quicker."""
    waits = evidence["waiting_times"].dropna(subset="within_2_years")
    if waits.investor_type.nunique() < 2:
        return
    used = (waits.within_2_years * waits.licenses).groupby(waits.investor_type).sum()
    share = used / waits.licenses.groupby(waits.investor_type).sum()
    yield say(
        phrase(
            "Professionals use {} of their licenses within two years, and other owners {}.",
            percent(share["professional"]),
            percent(share["non_professional"]),
        ),
        "This follows from the costs and the decision rule that the scenario gives each type.",
    )


def cost(evidence: Evidence) -> Iterator[Finding]:
    """The support and the tax."""
    row, currency = evidence.study.measures.iloc[0], evidence.study.currency
    tax = f"They pay about {money(row.tax, currency)} in tax."
    if not row.support:
        yield say(phrase("The plants receive no support."), tax)
        return
    tail = f", and {money(row.discounted_support_tail, currency)} in the dearest tenth of the runs"
    yield say(
        phrase("The plants receive about {} in support.", money(row.support, currency)),
        spread(row, "support", "million", 1e6),
        f"Discounted to {evidence.study.start_year} it is {money(row.discounted_support, currency)}"
        f"{tail * pd.notna(row.discounted_support_tail)}.",
        tax,
        "How much of the building is due to the support cannot be told without a variant that "
        "lacks it.",
    )


def certificates(evidence: Evidence) -> Iterator[Finding]:
    """Where the certificate price and the bank go."""
    years = evidence["certificate_balance"].dropna(subset="price")
    if len(years) < 2:
        return
    first, last = years.iloc[0], years.iloc[-1]
    later = years[years.price_p50 < first.price_p50 / 10]
    row, bank = last if later.empty else later.iloc[0], years.iloc[years.bank_twh_p50.argmax()]
    yield say(
        phrase(
            "The certificate price goes from {} {} a MWh in {} to {} in {}.",
            *(evidence.study.currency, about(first.price_p50), first.year),
            *(about(row.price_p50) if row.price_p50 >= 0.1 else "almost nothing", row.year),
        ),
        f"In that year about eight in ten runs lie between {row.price_p10:.0f} and "
        f"{row.price_p90:.0f}." * evidence.has_spread,
        f"It is {last.price_p50:.0f} in {last.year}, the market's last year in the run."
        * int(last.price_p50 >= first.price_p50 / 10 > row.price_p50),
        f"The bank of unsold certificates is largest in {bank.year}, at about "
        f"{about(bank.bank_twh_p50)} TWh." * bool(bank.bank_twh_p50 > 0),
    )


def returns(evidence: Evidence) -> Iterator[Finding]:
    """What investors earn."""
    row = evidence.study.measures.iloc[0]
    if pd.isna(row.realized_return):
        return
    bounds = interval(100 * row.realized_return, 100 * row.realized_return_se, row.batches, "%")
    let_down = f"About {about(row.plants_let_down)} plants counted on support that never came."
    yield say(
        phrase("Investors earn about {}% a year after tax.", about(100 * row.realized_return)),
        f"That is the mean over the runs{bounds}." if bounds else "",
        f"Of the plants, {percent(row.plants_short_of_debt_service / row.plants)} earn too little "
        "to service their loan.",
        let_down if row.plants_let_down >= 1 else "",
    )
