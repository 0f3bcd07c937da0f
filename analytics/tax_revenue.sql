-- How much tax do the plants pay each year, against the support that they get?
-- Needs full detail for the five kinds of tax: without it, they are empty.
-- year: the calendar year.
-- tax: all taxes, money. A loss earns a credit, so it can be negative.
-- tax_of_old_plants, tax_of_new_plants: its parts from plants that ran on the run's first day, and
--   from the rest.
-- support: from all schemes, money.
-- profit_tax, property_tax, rent_tax, natural_resource_tax, price_tax: the parts of tax, money.
with kinds as (
    select run_id, year, sum(columns('^(profit|property|rent|natural_resource|price)_tax$'))
    from plant_years
    group by run_id, year
),
old as (
    select run_id, year, sum(tax) as of_old from group_years where status = 'built' group by all
),
by_run as (
    -- Only a run with full detail has license_events. There, a year without plants pays nothing.
    select run_id, year, tax, support_revenue, coalesce(columns('_tax$'), zero),
        coalesce(of_old, 0) as of_old
    from years
    left join kinds using (run_id, year)
    left join old using (run_id, year)
    left join (select distinct run_id, 0 as zero from license_events) using (run_id)
)
select
    variant,
    point,
    year,
    avg(tax) as tax,
    stddev(tax) / sqrt(count(*)) as tax_se,
    quantile_cont(tax, 0.1) as tax_p10,
    quantile_cont(tax, 0.9) as tax_p90,
    avg(support_revenue) as support,
    avg(profit_tax) as profit_tax,
    avg(property_tax) as property_tax,
    avg(rent_tax) as rent_tax,
    avg(natural_resource_tax) as natural_resource_tax,
    avg(price_tax) as price_tax,
    avg(of_old) as tax_of_old_plants,
    avg(tax - of_old) as tax_of_new_plants
from by_run
join runs using (run_id)
group by variant, point, year
order by point, variant, year
