-- When does each wave of building start, peak and end, and how large is it?
-- A wave is a stretch of years in which more comes online, on average over the runs, than in the
-- mean year. Its size is then measured in each run.
-- wave: its number, from 1.
-- first_year, peak_year, last_year: its first, highest and last year.
-- peak_gwh: yearly production that comes online in the peak year, GWh.
-- gwh: the same over the whole wave, GWh.
-- share: the wave's part of all that comes online.
-- runs_with_this_peak: the share of the runs in which no year of the wave beats the peak year.
with additions as (
    select run_id, year(online_date) as year, sum(production_gwh) as gwh
    from investments
    group by all
),
by_run as (
    select variant, point, run_id, year, coalesce(gwh, 0) as gwh
    from years
    join runs using (run_id)
    left join additions using (run_id, year)
),
mean_years as (
    select variant, point, year, avg(gwh) as mean_gwh, sum(avg(gwh)) over study as all_gwh
    from by_run
    group by variant, point, year
    window study as (partition by variant, point)
    -- The margin keeps rounding from making a wave of a steady flow.
    qualify mean_gwh > avg(avg(gwh)) over study * (1 + 1e-9)
),
stretches as (
    select *, year - row_number() over (partition by variant, point order by year) as stretch
    from mean_years
),
waves as (
    select
        variant,
        point,
        min(year) as first_year,
        first(year order by mean_gwh desc, year) as peak_year,
        max(year) as last_year,
        max(mean_gwh) as peak_gwh,
        sum(mean_gwh) / any_value(all_gwh) as share
    from stretches
    group by variant, point, stretch
),
sizes as (
    select waves.*, run_id, sum(gwh) as gwh,
        max(gwh) > 0 and max(gwh) = max(gwh) filter (year = peak_year) as same_peak
    from waves
    join by_run using (variant, point)
    where year between first_year and last_year
    group by all
)
select
    variant,
    point,
    row_number() over (partition by variant, point order by first_year) as wave,
    first_year,
    peak_year,
    last_year,
    peak_gwh,
    avg(gwh) as gwh,
    stddev(gwh) / sqrt(count(*)) as gwh_se,
    quantile_cont(gwh, 0.1) as gwh_p10,
    quantile_cont(gwh, 0.9) as gwh_p90,
    share,
    avg(same_peak::int) as runs_with_this_peak
from sizes
group by variant, point, first_year, peak_year, last_year, peak_gwh, share
order by point, variant, first_year
