-- What price do the plants capture, against the year's mean?
-- year: the calendar year.
-- spot_price: the mean over its days, money per MWh.
-- captured_price: power revenue over production, money per MWh, in the runs that produce.
-- capture_rate: the captured price over the same run's spot price.
with by_run as (
    select run_id, year, spot_price, power_revenue / nullif(production_mwh, 0) as captured
    from years
)
select
    variant,
    point,
    year,
    avg(spot_price) as spot_price,
    quantile_cont(spot_price, 0.1) as spot_price_p10,
    quantile_cont(spot_price, 0.5) as spot_price_p50,
    quantile_cont(spot_price, 0.9) as spot_price_p90,
    avg(captured) as captured_price,
    stddev(captured) / sqrt(count(captured)) as captured_price_se,
    avg(captured / spot_price) as capture_rate,
    stddev(captured / spot_price) / sqrt(count(captured)) as capture_rate_se
from by_run
join runs using (run_id)
group by variant, point, year
order by point, variant, year
