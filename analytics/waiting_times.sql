-- How long does a license wait for its order, by investor type and rule?
-- Kaplan and Meier's estimate, made in each run. The clock starts at the grant, or at the run's
-- start if that is later. A license without an order is censored when the run ends. That goes for
-- one that has expired too, since it is known never to be used.
-- investor_type, rule: of the owner.
-- licenses, ordered, censored: how many were granted by the run's end, used, and not used.
-- median_years: until half are ordered, in the median run. Empty if that never happens.
-- within_1_year, within_2_years, within_5_years: the share that is ordered so soon. Empty if no
--   license could be followed for that long.
with orders as (
    select run_id, license_id, min(decided_date) as decided_date from investments group by all
),
spells as materialized (
    select
        run_id, investor_type, rule,
        coalesce(decided_date, make_date(end_year, 12, 31))
            - greatest(granted_date, make_date(start_year, 1, 1)) as days,
        decided_date is not null as is_ordered
    from licenses
    join runs using (run_id)
    left join orders using (run_id, license_id)
    where year(granted_date) <= end_year and status = 'unused'
),
groups as materialized (
    select run_id, investor_type, rule, row_number() over () as id,
        count(*) as licenses,
        count(*) filter (is_ordered) as ordered,
        max(days) as longest,
        max(days) filter (is_ordered) as last_order
    from spells
    group by run_id, investor_type, rule
),
-- The curve is flat after a group's last order, so longer spells only add to those at risk.
endings as (
    select id, licenses, days, count(*) as ended, count(*) filter (is_ordered) as ordered
    from spells
    join groups using (run_id, investor_type, rule)
    where days <= last_order
    group by all
),
hazards as (
    select id, days, ordered / (licenses + ended - sum(ended) over earlier) as hazard
    from endings
    window earlier as (partition by id order by days rows unbounded preceding)
    qualify ordered > 0
),
curves as (
    select id, days, 1 - product(1 - hazard) over earlier as used
    from hazards
    window earlier as (partition by id order by days rows unbounded preceding)
),
by_run as (
    select
        run_id, investor_type, rule, licenses, ordered,
        coalesce(min(days) filter (used >= 0.5 - 1e-12) / 365.25, 'infinity') as median_years,
        if(max(used) = 1, 'infinity'::double, longest) as followed,
        if(followed >= 365, max(if(days <= 365, used, 0)), null) as within_1,
        if(followed >= 730, max(if(days <= 730, used, 0)), null) as within_2,
        if(followed >= 1826, max(if(days <= 1826, used, 0)), null) as within_5
    from groups
    left join curves using (id)
    group by run_id, investor_type, rule, licenses, ordered, longest
)
select
    variant,
    point,
    investor_type,
    rule,
    sum(licenses) / any_value(size) as licenses,
    sum(ordered) / any_value(size) as ordered,
    sum(licenses - ordered) / any_value(size) as censored,
    nullif(quantile_disc(median_years, 0.5), 'infinity') as median_years,
    avg(within_1) as within_1_year,
    avg(within_2) as within_2_years,
    avg(within_5) as within_5_years,
    stddev(within_5) / sqrt(count(within_5)) as within_5_years_se
from by_run
join (select *, count(*) over (partition by variant, point) as size from runs) using (run_id)
group by variant, point, investor_type, rule
order by point, variant, investor_type desc, rule
