-- How large are the plants that get built, against the licenses?
-- from_mw: a class runs from this capacity to just under one MW more. The class 10 holds all above.
-- licenses: granted by the run's end, by licensed capacity.
-- plants: come online by then, retired or not, by built capacity with any upgrades.
-- mw, gwh: their capacity, MW, and yearly production, GWh.
with plants as (
    select run_id, sum(capacity_mw) as mw, sum(production_gwh) as gwh
    from investments
    join runs using (run_id)
    where year(online_date) <= end_year
    group by run_id, license_id
    having bool_or(kind = 'new')
),
built as (
    select run_id, least(floor(mw), 10)::int as from_mw,
        count(*) as plants, sum(mw) as mw, sum(gwh) as gwh
    from plants
    group by all
),
licensed as (
    select run_id, least(floor(capacity_mw), 10)::int as from_mw, count(*) as licenses
    from licenses
    join runs using (run_id)
    where year(granted_date) <= end_year and status <> 'built'
    group by all
),
by_run as (
    select variant, point, from_mw, coalesce(columns('^(licenses|plants|mw|gwh)$'), 0)
    from (select run_id, variant, point from runs)
    cross join (select from_mw from built union select from_mw from licensed)
    left join built using (run_id, from_mw)
    left join licensed using (run_id, from_mw)
)
select
    variant,
    point,
    from_mw,
    avg(licenses) as licenses,
    avg(plants) as plants,
    stddev(plants) / sqrt(count(*)) as plants_se,
    avg(mw) as mw,
    avg(gwh) as gwh
from by_run
group by variant, point, from_mw
order by point, variant, from_mw
