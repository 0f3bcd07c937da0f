-- What does each technology build, earn and cost in each price area?
-- technology, price_area: of the plants.
-- plants, mw, gwh: come online in the run; their capacity, MW, and yearly production, GWh.
-- production_gwh: all that the group produced in the run, with any older plants, GWh.
-- captured_price: its power revenue over that production, money per MWh.
-- support, tax: what it got and paid over the run, money.
with built as (
    select run_id, technology, price_area, count(*) filter (kind = 'new') as plants,
        sum(investments.capacity_mw) as mw, sum(investments.production_gwh) as gwh
    from investments
    join licenses using (run_id, license_id)
    join runs using (run_id)
    where year(online_date) <= end_year
    group by all
),
earned as (
    select run_id, technology, price_area,
        sum(columns('^(production_mwh|power_revenue|support_revenue|tax)$'))
    from group_years
    group by run_id, technology, price_area
)
select
    variant,
    point,
    technology,
    price_area,
    coalesce(sum(plants), 0) / any_value(size) as plants,
    coalesce(sum(mw), 0) / any_value(size) as mw,
    coalesce(sum(gwh), 0) / any_value(size) as gwh,
    sum(production_mwh) / 1000 / any_value(size) as production_gwh,
    sum(power_revenue) / nullif(sum(production_mwh), 0) as captured_price,
    sum(support_revenue) / any_value(size) as support,
    sum(tax) / any_value(size) as tax
from built
full join earned using (run_id, technology, price_area)
join (select *, count(*) over (partition by variant, point) as size from runs) using (run_id)
group by variant, point, technology, price_area
order by point, variant, technology, price_area
