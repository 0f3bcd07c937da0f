-- How much comes online each year, and how sure is that?
-- plants, gwh: means over the runs, with a year of no investment counted as zero. gwh and its
-- percentiles are GWh of yearly production; capex is in the scenario's currency.
with by_run as (
    select
        runs.variant,
        years.year,
        count(investments.license_id) as plants,
        coalesce(sum(investments.production_gwh), 0) as gwh,
        coalesce(sum(investments.capex), 0) as capex
    from runs
    join years using (run_id)
    left join investments
        on investments.run_id = runs.run_id and year(investments.online_date) = years.year
    group by runs.variant, runs.run_id, years.year
)
select
    variant,
    year,
    avg(plants) as plants,
    avg(gwh) as gwh,
    quantile_cont(gwh, 0.1) as gwh_p10,
    quantile_cont(gwh, 0.5) as gwh_p50,
    quantile_cont(gwh, 0.9) as gwh_p90,
    avg(capex) as capex
from by_run
group by variant, year
order by variant, year
