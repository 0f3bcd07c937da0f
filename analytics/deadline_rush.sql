-- Is there a rush before a scheme's deadline, and a lull after it?
-- Plants count when they come online, or when they are ordered if the deadline is for orders.
-- scheme, deadline, detail: whose deadline it is, its date and what it is for.
-- runs: those in which it came to pass.
-- usual_gwh: yearly production added per year in the three years before the last, or in as much of
--   them as the run covers, GWh.
-- last_year_gwh: added in the twelve months up to the deadline, GWh.
-- year_after_gwh: added in the twelve months after it, GWh. Empty if the run ends sooner.
-- extra_gwh: last_year_gwh less usual_gwh.
-- rush: last_year_gwh over usual_gwh.
with deadlines as (
    select distinct
        run_id, variant, point, scheme, detail,
        date as deadline,
        (date - interval 1 year)::date as year_before,
        greatest((date - interval 4 year)::date, make_date(start_year - 1, 12, 31)) as usual_from,
        (date + interval 1 year)::date as year_after,
        end_year
    from events
    join runs using (run_id)
    where events.kind = 'deadline'
),
dated as (
    select deadlines.*, coalesce(production_gwh, 0) as gwh,
        if(detail like '%online%', online_date, decided_date) as day
    from deadlines
    left join investments using (run_id)
),
by_run as (
    select
        run_id, variant, point, scheme, deadline, detail,
        sum(if(day > usual_from and day <= year_before, gwh, 0))
            / any_value(if(year_before > usual_from, (year_before - usual_from) / 365.25, null))
            as usual,
        sum(if(day > year_before and day <= deadline, gwh, 0)) as last_year,
        sum(if(day > deadline and day <= year_after, gwh, 0))
            filter (year(year_after) <= end_year) as next_year
    from dated
    group by run_id, variant, point, scheme, deadline, detail
)
select
    variant,
    point,
    scheme,
    deadline,
    detail,
    count(*) as runs,
    avg(usual) as usual_gwh,
    avg(last_year) as last_year_gwh,
    avg(next_year) as year_after_gwh,
    avg(last_year - usual) as extra_gwh,
    stddev(last_year - usual) / sqrt(count(*)) as extra_gwh_se,
    avg(last_year) / nullif(avg(usual), 0) as rush
from by_run
group by variant, point, scheme, deadline, detail
order by point, variant, deadline, scheme, detail
