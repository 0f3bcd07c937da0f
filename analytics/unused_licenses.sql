-- How many licenses lie unused at the end of each year?
-- Needs full detail to know which have expired: without it, the last three measures are empty.
-- Plants that ran or were being built on the run's first day are left out.
-- year: the calendar year.
-- granted, ordered, expired: licenses so far.
-- unused: granted, and neither ordered nor expired.
-- unused_gwh: the yearly production that they are licensed for, GWh.
with orders as (
    select run_id, license_id, year(min(decided_date)) as ordered_in from investments group by all
),
expiries as (
    select run_id, license_id, year(date) as expired_in from license_events where event = 'expired'
),
lives as (
    select run_id, year(granted_date) as granted_in, ordered_in, expired_in,
        count(*) as licenses, sum(production_gwh) as gwh
    from licenses
    left join orders using (run_id, license_id)
    left join expiries using (run_id, license_id)
    where status = 'unused'
    group by all
),
changes as (
    select run_id, granted_in as year, sum(licenses) as granted, 0 as ordered, 0 as expired,
        sum(gwh) as gwh
    from lives
    group by all
    union all
    select run_id, coalesce(ordered_in, expired_in), 0, sum(if(ordered_in is null, 0, licenses)),
        sum(if(ordered_in is null, licenses, 0)), -sum(gwh)
    from lives
    group by all
),
stocks as (
    select years.run_id, years.year, coalesce(sum(columns('^(granted|ordered|expired|gwh)$')), 0)
    from (select run_id, year from years) as years
    left join changes on changes.run_id = years.run_id and changes.year <= years.year
    group by years.run_id, years.year
),
by_run as (
    select *, granted - ordered - expired as unused,
        run_id in (select run_id from license_events) as detailed
    from stocks
)
select
    variant,
    point,
    year,
    avg(granted) as granted,
    avg(ordered) as ordered,
    avg(expired) filter (detailed) as expired,
    avg(unused) filter (detailed) as unused,
    stddev(unused) filter (detailed) / sqrt(count(*)) as unused_se,
    quantile_cont(unused, 0.1) filter (detailed) as unused_p10,
    quantile_cont(unused, 0.9) filter (detailed) as unused_p90,
    avg(if(unused = 0, 0, gwh)) filter (detailed) as unused_gwh
from by_run
join runs using (run_id)
group by variant, point, year
order by point, variant, year
