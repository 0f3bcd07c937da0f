-- How much comes online each year, and how sure is that?
-- A year without investment counts as zero. An upgrade adds production, but no plant.
-- year: the calendar year.
-- plants: new plants.
-- gwh: yearly production that comes online, GWh.
-- total_gwh: all that has come online by the year's end, retired or not, GWh a year.
-- capex: what the year's additions cost, money.
with additions as (
    select run_id, year(online_date) as year, sum(production_gwh) as gwh, sum(capex) as capex
    from investments
    group by all
),
new_plants as (
    select run_id, year, count(*) as plants
    from (select run_id, year(online_date) as year from investments where kind = 'new')
    group by all
),
by_run as (
    select
        run_id,
        year,
        coalesce(plants, 0) as plants,
        coalesce(gwh, 0) as gwh,
        sum(coalesce(gwh, 0)) over (partition by run_id order by year) as total_gwh,
        coalesce(capex, 0) as capex
    from years
    left join additions using (run_id, year)
    left join new_plants using (run_id, year)
)
select
    variant,
    point,
    year,
    avg(plants) as plants,
    avg(gwh) as gwh,
    stddev(gwh) / sqrt(count(*)) as gwh_se,
    quantile_cont(gwh, 0.1) as gwh_p10,
    quantile_cont(gwh, 0.5) as gwh_p50,
    quantile_cont(gwh, 0.9) as gwh_p90,
    quantile_cont(total_gwh, 0.1) as total_gwh_p10,
    quantile_cont(total_gwh, 0.5) as total_gwh_p50,
    quantile_cont(total_gwh, 0.9) as total_gwh_p90,
    avg(capex) as capex
from by_run
join runs using (run_id)
group by variant, point, year
order by point, variant, year
