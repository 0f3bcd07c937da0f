"""Every table of a result folder, with each column's type, unit and meaning.

Adding a column or a table takes one declaration here, and no new `format_version`. Give a column a
default if one value was true of every earlier row, and join a new table with `left join`. Renaming
or removing a column, or changing its type or meaning, takes a new format.
"""

from dataclasses import dataclass
from typing import Literal

Type = Literal["int", "float", "text", "date", "bool"]


@dataclass(frozen=True)
class Column:
    """`money` in a unit is the scenario's currency, nominal.

    A folder that was stored before the column existed reads as `default` in every row.
    """

    name: str
    type: Type
    unit: str
    description: str
    default: str | float | bool | None = None


@dataclass(frozen=True)
class Table:
    """A table that is not `compact` is left empty by `output.detail = "compact"`."""

    row: str
    columns: tuple[Column, ...]
    compact: bool = True


def _table(row: str, *columns: Column, compact: bool = True) -> Table:
    return Table(row, (Column("run_id", "int", "", "The run."), *columns), compact)


def _text(name: str, description: str, default: str | None = None) -> Column:
    return Column(name, "text", "", description, default)


def _date(name: str, description: str) -> Column:
    return Column(name, "date", "", description)


def _number(name: str, unit: str, description: str, default: float | None = None) -> Column:
    return Column(name, "float", unit, description, default)


_LICENSE = _text("license_id", "The license.")
_YEAR = Column("year", "int", "", "The calendar year.")
_CAPACITY = _number("capacity_mw", "MW", "Installed capacity.")
_PRODUCTION = _number("production_gwh", "GWh a year", "Expected production.")
_PRODUCED = _number("production_mwh", "MWh", "What our plants produced.")
_POWER_REVENUE = _number("power_revenue", "money", "Sales, at spot or by contract.")
_SUPPORT_REVENUE = _number("support_revenue", "money", "From all schemes, less paybacks.")
_TAX = _number("tax", "money", "All taxes. A loss earns a credit, so it can be negative.")

TABLES: dict[str, Table] = {
    "runs": _table(
        "run",
        _text("variant", "The variant's name; `base` if the scenario has none."),
        Column("seed", "int", "", "The study's seed."),
        Column("replication", "int", "", "From 0. Runs of one replication share all random draws."),
        Column(
            "point", "int", "", "Its place in the sweep, from 0. Swept keys are further columns."
        ),
        Column("is_baseline", "bool", "", "Whether other variants are measured against this one."),
        Column("start_year", "int", "", "The first year."),
        Column("end_year", "int", "", "The last year."),
        _text("currency", "The unit of money."),
        _number("target_gwh", "GWh a year", "The policy's target, if it has one."),
        Column("target_year", "int", "", "The year by whose end the target is due."),
        Column("batch", "int", "", "Runs of different batches are independent. Empty: all are."),
    ),
    "failures": _table(
        "run that ended in an error, and so has no rows in any other table",
        _text("variant", "The variant's name."),
        Column("replication", "int", "", "From 0."),
        Column("point", "int", "", "Its place in the sweep."),
        _text("error", "What went wrong."),
    ),
    "licenses": _table(
        "license, including any that are granted after the run ends",
        _LICENSE,
        _text("investor_id", "Its owner."),
        _text("investor_type", "`professional` or `non_professional`."),
        _text("rule", "The owner's decision rule."),
        _date("granted_date", "When it was granted."),
        _number("capacity_mw", "MW", "The licensed size. `investments` has what was built."),
        _number("production_gwh", "GWh a year", "Expected production at that size."),
        _text("price_area", "Where it lies, which sets its river and its price."),
        _number("investment_cost", "money per MWh a year", "At the prices of `granted_date`."),
        Column("has_reservoir", "bool", "", "Whether its plant can store water."),
        _text(
            "status",
            "On the run's first day: `built`, `under_construction`, or else `unused`.",
            default="unused",
        ),
        _text("technology", "`hydro`, `wind` or `solar`.", default="hydro"),
    ),
    "license_events": _table(
        "step in a license's life",
        _date("date", "When."),
        _LICENSE,
        _text(
            "event",
            "`granted`, `blocked_by_grid`, `blocked_by_appeal`, `blocked_by_preparation`, "
            "`blocked_by_grid_stop`, `unblocked`, `extended`, `expired`, `awarded`, "
            "`award_lapsed`, `ordered`, `hurried` or `too_late` (for a deadline), `online`, "
            "`refurbished`, `upgraded` or `retired`.",
        ),
        compact=False,
    ),
    "decisions": _table(
        "review of a license",
        _date("date", "The day of the review."),
        _LICENSE,
        _text("action", "`invest`, `wait`, `blocked` or `expire`."),
        _text(
            "reason",
            "Why it waits: `unprofitable`, `quote` (it would pay at the site's usual cost), "
            "`option` (waiting is worth more), `capital` (the owner's limit), `budget` (the "
            "scheme's) or `queue` (the industry's). Why it is blocked: `preparing`, `grid_stop`, "
            "or empty for its own grid connection or an appeal.",
        ),
        _number("power_price", "money per MWh", "The long-term price on the forward curve."),
        _number(
            "subsidy_price",
            "money per MWh",
            "What the license's leading scheme pays or is said to: the certificate price, "
            "premium, tariff or strike, or a grant spread over 15 years. 0 without a scheme.",
        ),
        _number("npv", "money", "Of building today, after tax, as the owner believes."),
        _number("option_value", "money", "What the license is worth under the owner's rule."),
        _number(
            "subsidy_trigger",
            "money per MWh",
            "The `subsidy_price` at which the rule invests. Empty if no scheme is open to the "
            "license, or if no price is enough.",
        ),
        _number("power_value", "money", "x: the part of `npv` that moves with the power price."),
        _number("support_value", "money", "y: the expected value of the leading scheme."),
        _number("net_cost", "money", "K: cost and tax, less the value of any other schemes."),
        _number("discount_rate", "a year", "The owner's required return."),
        _number("chosen_mw", "MW", "The size that the owner values most, and these figures fit."),
        _number("chosen_gwh", "GWh a year", "Expected production at that size."),
        compact=False,
    ),
    "investments": _table(
        "plant that is ordered or upgraded in the run, or is being built when it starts",
        _LICENSE,
        _date("decided_date", "When it was ordered and paid for."),
        _date("online_date", "Its first day of production, which may be after the run ends."),
        _CAPACITY,
        _PRODUCTION,
        _number("capex", "money", "The investment."),
        _number("npv", "money", "As its owner believed. Empty if ordered before the run."),
        _number("expected_support", "money", "The part of `npv` that came from schemes."),
        _number(
            "promised_support", "money", "The part of that from schemes that were not yet law."
        ),
        _number("discount_rate", "a year", "The return that its owner required."),
        _text("kind", "`new` or `upgrade`. An upgrade's row holds what it adds."),
        _number("debt_share", "", "The share of the investment that was borrowed."),
    ),
    "market_days": _table(
        "day",
        _date("date", "The day."),
        _number("spot_price", "money per MWh", "The day's system price."),
        _number("forward_price", "money per MWh", "For a year's delivery, from three years ahead."),
        _number("long_term_price", "money per MWh", "The level that investors read off the curve."),
        _number("certificate_price", "money per MWh", "0 while no market is open."),
        _number("certificate_forward", "money per MWh", "For delivery in a year."),
        _number("penalty_price", "money per MWh", "The penalty if the year were settled that day."),
        _number("certificate_bank", "MWh", "Certificates in hand, less obligations accrued."),
        _PRODUCED,
        _number("certificates_issued", "MWh", "To our plants."),
        compact=False,
    ),
    "plant_years": _table(
        "plant and year in operation",
        _YEAR,
        _LICENSE,
        _PRODUCED,
        _POWER_REVENUE,
        _SUPPORT_REVENUE,
        _number("maintenance", "money", "The cost of running it."),
        _TAX,
        _number("profit_tax", "money", "After the credit for natural resource tax."),
        _number("property_tax", "money", "On the assessed value."),
        _number("rent_tax", "money", "Resource rent tax."),
        _number("natural_resource_tax", "money", "On expected production."),
        _number("debt_service", "money", "Interest and repayment."),
        _number("inflow_mwh", "MWh", "The water, wind or sun, as energy at full-load efficiency."),
        _number("turbined_mwh", "MWh", "The part of it that passed the turbine."),
        _number("spilled_mwh", "MWh", "The part that was too much or too little for it."),
        _number("environmental_mwh", "MWh", "The part that had to stay in the river."),
        _number("stored_mwh", "MWh", "The part that raised the reservoir; negative if it fell."),
        _number("peak_revenue", "money", "The part of `power_revenue` from a day's best hours."),
        _number("contract_revenue", "money", "The part that a contract paid above the spot price."),
        _number("refurbishment", "money", "The part of `maintenance` that was refurbishment."),
        _number("price_tax", "money", "A reform's tax on high prices.", default=0.0),
        compact=False,
    ),
    "years": _table(
        "year, for all our plants together",
        _YEAR,
        _number("spot_price", "money per MWh", "The year's mean."),
        _number("long_term_price", "money per MWh", "The year's mean."),
        _PRODUCED,
        _POWER_REVENUE,
        _SUPPORT_REVENUE,
        _TAX,
        _number("competitors_twh", "TWh a year", "Competing plants online at the year's end."),
        _number(
            "discount_factor", "", "From midyear to the run's start, at `social_discount_rate`."
        ),
    ),
    "group_years": _table(
        "year and group of plants; together they make up `years`",
        _YEAR,
        _text("technology", "`hydro`, `wind` or `solar`."),
        _text("price_area", "Where they lie."),
        _text("status", "On the run's first day, as in `licenses`."),
        _number("spot_price", "money per MWh", "The year's mean in that area."),
        _PRODUCED,
        _POWER_REVENUE,
        _SUPPORT_REVENUE,
        _TAX,
    ),
    "support_years": _table(
        "scheme and year in which it paid or collected",
        _YEAR,
        _text("scheme", "The scheme's name."),
        _text("payer", "Who bears the cost."),
        _number("paid", "money", "To our plants, less paybacks."),
        _number("supported_mwh", "MWh", "The production that it paid for."),
        _number("penalties", "money", "From winners of an auction who did not build."),
    ),
    "certificate_years": _table(
        "compliance year, settled on 1 April of the next",
        _YEAR,
        _number("opening_bank", "MWh", "Left after the year before was settled."),
        _number("issued", "MWh", "To all plants, ours and others."),
        _number("obligation", "MWh", "Quota times consumption."),
        _number("cancelled", "MWh", "Handed in."),
        _number("shortfall", "MWh", "Missing, and paid for by the penalty."),
        _number("closing_bank", "MWh", "Left over."),
        _number("mean_price", "money per MWh", "Weighted by volume, from April to March."),
        _number("penalty_price", "money per MWh", "For each missing certificate."),
    ),
    "returns": _table(
        "plant that has come online in the run",
        _LICENSE,
        _number(
            "realized_return",
            "a year",
            "The continuous rate of return on the investment after tax, with the rest of the "
            "plant's life valued on the last day's forward curves. Empty in its first year.",
        ),
        _number("debt_cover", "", "Cash flow after tax over debt service, in the loan's years."),
        Column("years_short", "int", "", "Whole years in which the cash flow fell short of that."),
        _SUPPORT_REVENUE,
        Column(
            "promise_broken",
            "bool",
            "",
            "It counted on a scheme that was dropped, left it out, or cut what it pays.",
        ),
    ),
    "events": _table(
        "announcement, deadline, auction or change of quota",
        _date("date", "When."),
        _text(
            "kind",
            "A step of a timeline, `deadline`, `auction`, `quota_revision` or `quota_review`.",
        ),
        _text("scheme", "The name of the scheme or the tax reform."),
        _text("detail", "What happened, in words."),
    ),
    "upgrade_reviews": _table(
        "yearly review of a reservoir plant that has not been upgraded",
        _date("date", "The day of the review."),
        _LICENSE,
        _text("choice", "`upgrade`, `keep`, or `capital` if the owner's limit held it back."),
        _text("alternative", "The upgrade that the owner values most."),
        _number("power_price", "money per MWh", "The long-term price on the forward curve."),
        _number("npv", "money", "Of that upgrade today, after tax, against keeping the plant."),
        _number("option_value", "money", "What the right to upgrade is worth under its rule."),
        Column("refurbishment_due", "bool", "", "Whether keeping it means refurbishing tomorrow."),
        compact=False,
    ),
    "contracts": _table(
        "choice between the spot market and a contract",
        _date("date", "The first day that the choice holds."),
        _LICENSE,
        _text("choice", "`spot` or `contract`."),
        _date("until_date", "The day after its last."),
        _number("contract_price", "money per MWh", "What was on offer."),
        _number("break_even_price", "money per MWh", "The offer above which the owner signs."),
    ),
    "bids": _table(
        "bid in an auction",
        _date("date", "The day of the round."),
        _text("scheme", "The auction's name."),
        _LICENSE,
        _number("bid", "money per MWh", "The lowest price that the owner accepts."),
        _number("award", "money per MWh", "The price that it won. Empty if it lost."),
        _number("offered_mw", "MW", "The size that it offers. An award is for this size alone."),
        _number("offered_gwh", "GWh a year", "Expected production at that size."),
    ),
}
