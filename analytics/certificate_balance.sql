-- How do the supply, the demand, the bank and the price of certificates develop?
-- year: the compliance year.
-- runs: those in which the market was open that year. The rest is over these.
-- issued_twh, obligation_twh, shortfall_twh: issued to all plants, owed, and missing, TWh.
-- bank_twh: left over after the year is settled, TWh.
-- price: the year's mean, money per MWh.
-- chance_of_shortfall: the share of the runs in which some buyer pays the penalty.
select
    variant,
    point,
    year,
    count(*) as runs,
    avg(issued) / 1e6 as issued_twh,
    avg(obligation) / 1e6 as obligation_twh,
    avg(shortfall) / 1e6 as shortfall_twh,
    avg(closing_bank) / 1e6 as bank_twh,
    stddev(closing_bank) / 1e6 / sqrt(count(*)) as bank_twh_se,
    quantile_cont(closing_bank, 0.1) / 1e6 as bank_twh_p10,
    quantile_cont(closing_bank, 0.5) / 1e6 as bank_twh_p50,
    quantile_cont(closing_bank, 0.9) / 1e6 as bank_twh_p90,
    avg(mean_price) as price,
    stddev(mean_price) / sqrt(count(mean_price)) as price_se,
    quantile_cont(mean_price, 0.1) as price_p10,
    quantile_cont(mean_price, 0.5) as price_p50,
    quantile_cont(mean_price, 0.9) as price_p90,
    avg((shortfall > 0)::int) as chance_of_shortfall
from certificate_years
join runs using (run_id)
group by variant, point, year
order by point, variant, year
