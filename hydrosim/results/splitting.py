"""A query's answer for each technology, price area or status by itself."""

from hydrosim.bundled import bundled
from hydrosim.errors import InputError, suggestion
from hydrosim.results.database import literal
from hydrosim.results.queries import mentioned
from hydrosim.results.tables import TABLES

GROUPS = "technology", "price_area", "status"

_OF_LICENSES = [
    name for name, table in TABLES.items() if "license_id" in (c.name for c in table.columns)
]
_SUMS = "production_mwh", "power_revenue", "support_revenue", "tax"


def tables_to_split(text: str, by: str) -> list[str]:
    """The further tables that some SQL needs for a split."""
    if by not in GROUPS:
        raise InputError(f"results cannot be split by {by}. {suggestion(by, GROUPS)}")
    if named := mentioned(bundled("query"), text):
        raise InputError(f"a split cannot select from {named[0]}. Give that query's name alone.")
    return ["licenses", *["group_years"] * bool(mentioned(["years"], text))]


def for_group(text: str, by: str, value: str) -> str:
    """Some SQL, as if the licenses of one group were all there are.

    A scheme's own totals cannot be split, and so are empty.
    """
    own = f"{by} = {literal(value)}"
    tables = {
        name: f"from main.{name} semi join (from main.licenses where {own}) "
        "using (run_id, license_id)"
        for name in _OF_LICENSES
    }
    price = "any_value(spot_price)" if by == "price_area" else "null::double"
    tables["years"] = f"""
        select whole.* replace (
            coalesce(own.spot_price, whole.spot_price) as spot_price,
            {", ".join(f"own.{name} as {name}" for name in _SUMS)}
        )
        from main.years as whole
        left join (
            select run_id, year, {price} as spot_price,
                {", ".join(f"sum({name}) as {name}" for name in _SUMS)}
            from main.group_years where {own} group by run_id, year
        ) as own using (run_id, year)"""
    tables["group_years"] = f"from main.group_years where {own}"
    tables["support_years"] = "from main.support_years limit 0"
    shadows = ", ".join(f"{name} as ({tables[name]})" for name in mentioned(tables, text))
    query = f"select {literal(value)} as {by}, * from (\n{text.rstrip().rstrip(';')}\n)"
    return f"with {shadows}\n{query}" if shadows else query
