-- What does each scheme cost, and who pays?
-- Summed over the run, and not discounted. Only what our plants receive is counted.
-- scheme, payer: its name, and who bears the cost.
-- paid: less paybacks, money.
-- supported_gwh: the production that it paid for, GWh.
-- paid_per_mwh: the one over the other, money per MWh.
-- penalties: collected from winners of an auction who did not build, money.
with totals as (
    select run_id, scheme, payer,
        sum(paid) as paid, sum(supported_mwh) as mwh, sum(penalties) as penalties
    from support_years
    group by all
),
schemes as (select distinct variant, point, scheme, payer from totals join runs using (run_id)),
by_run as (
    select variant, point, scheme, payer, coalesce(columns('^(paid|mwh|penalties)$'), 0)
    from (select run_id, variant, point from runs)
    join schemes using (variant, point)
    left join totals using (run_id, scheme, payer)
)
select
    variant,
    point,
    scheme,
    payer,
    avg(paid) as paid,
    stddev(paid) / sqrt(count(*)) as paid_se,
    quantile_cont(paid, 0.1) as paid_p10,
    quantile_cont(paid, 0.9) as paid_p90,
    avg(mwh) / 1000 as supported_gwh,
    sum(paid) / nullif(sum(mwh), 0) as paid_per_mwh,
    avg(penalties) as penalties
from by_run
group by variant, point, scheme, payer
order by point, variant, scheme, payer
