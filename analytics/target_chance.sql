-- What is the chance of reaching the scenario's target?
-- No rows if the scenario has no target, or its year is outside the run.
-- target_gwh, target_year: the yearly production to be built, GWh, and by the end of which year.
-- runs, reached: how many runs there are, and how many reach it.
-- chance: their ratio. Its interval is Wilson's.
-- gwh: yearly production that has come online by then, GWh. A plant that has retired still counts.
with by_run as (
    select run_id, variant, point, target_gwh, target_year,
        sum(if(year(online_date) <= target_year, production_gwh, 0)) as gwh
    from runs
    left join investments using (run_id)
    where target_year between start_year and end_year
    group by all
)
select
    variant,
    point,
    target_gwh,
    target_year,
    count(*) as runs,
    count(*) filter (gwh >= target_gwh) as reached,
    reached / runs as chance,
    greatest(0, (reached + 1.96 ** 2 / 2 - 1.96 * sqrt(reached * (1 - chance) + 1.96 ** 2 / 4))
        / (runs + 1.96 ** 2)) as chance_low,
    least(1, (reached + 1.96 ** 2 / 2 + 1.96 * sqrt(reached * (1 - chance) + 1.96 ** 2 / 4))
        / (runs + 1.96 ** 2)) as chance_high,
    avg(gwh) as gwh,
    stddev(gwh) / sqrt(count(*)) as gwh_se,
    quantile_cont(gwh, 0.1) as gwh_p10,
    quantile_cont(gwh, 0.9) as gwh_p90
from by_run
group by variant, point, target_gwh, target_year
order by point, min(run_id)
