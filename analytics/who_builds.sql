-- Which investors use their licenses, by type and rule?
-- investor_type, rule: of the owner.
-- licenses: granted by the run's end, but for those of plants that ran before it.
-- plants, gwh: come online by then, retired or not, and their yearly production in GWh.
-- years_to_decide: the mean wait for the order, among those plants alone. The clock starts at the
--   grant, or at the run's start if that is later, as in waiting_times, which counts the rest too.
with plants as (
    select run_id, license_id, min(decided_date) as decided_date, sum(production_gwh) as gwh
    from investments
    join runs using (run_id)
    where year(online_date) <= end_year
    group by all
),
totals as (
    select run_id, variant, point, investor_type, rule,
        count(*) as licenses,
        count(gwh) as plants,
        sum(gwh) as gwh,
        sum(greatest(decided_date - greatest(granted_date, make_date(start_year, 1, 1)), 0)) as days
    from licenses
    join runs using (run_id)
    left join plants using (run_id, license_id)
    where year(granted_date) <= end_year and status <> 'built'
    group by all
),
by_run as (
    select variant, point, investor_type, rule, coalesce(columns('^(licenses|plants|gwh|days)$'), 0)
    from (select run_id, variant, point from runs)
    join (select distinct variant, point, investor_type, rule from totals) using (variant, point)
    left join totals using (run_id, variant, point, investor_type, rule)
)
select
    variant,
    point,
    investor_type,
    rule,
    avg(licenses) as licenses,
    avg(plants) as plants,
    avg(gwh) as gwh,
    stddev(gwh) / sqrt(count(*)) as gwh_se,
    sum(days) / nullif(sum(plants), 0) / 365.25 as years_to_decide
from by_run
group by variant, point, investor_type, rule
order by point, variant, investor_type desc, rule
