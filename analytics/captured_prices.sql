-- What price do the plants capture, against the year's mean?
-- year: the calendar year.
-- spot_price: the mean over its days, money per MWh.
-- captured_price: power revenue over production, money per MWh, in all the runs together.
-- capture_rate: that revenue over what the production is worth at each run's spot price.
with by_run as (
    select run_id, variant, point, year, spot_price,
        nullif(production_mwh, 0) as mwh,
        power_revenue as revenue,
        sum(revenue) over own / sum(mwh) over own as price,
        sum(revenue) over own / sum(mwh * spot_price) over own as rate
    from years
    join runs using (run_id)
    window own as (partition by variant, point, year)
)
select
    variant,
    point,
    year,
    avg(spot_price) as spot_price,
    quantile_cont(spot_price, 0.1) as spot_price_p10,
    quantile_cont(spot_price, 0.5) as spot_price_p50,
    quantile_cont(spot_price, 0.9) as spot_price_p90,
    any_value(price) as captured_price,
    -- The delta method for a ratio of two means.
    stddev(revenue - price * mwh) / sqrt(count(mwh)) / avg(mwh) as captured_price_se,
    any_value(rate) as capture_rate,
    stddev(revenue - rate * mwh * spot_price) / sqrt(count(mwh)) / avg(mwh * spot_price)
        as capture_rate_se
from by_run
group by variant, point, year
order by point, variant, year
