-- What do investors earn, and how many get into trouble, by type and rule?
-- Over the plants that have run for a year, and the runs that have any. A return or a share is of all
-- the runs' plants together, so that a share times `plants` is a mean count.
-- investor_type, rule: of the owner.
-- plants: how many, with a run that has none counted as zero.
-- required_return: what the owners asked, a year, weighted by investment.
-- realized_return: what they got after tax, likewise.
-- below_required: the share of the plants that earn less than their owner asked.
-- short_of_debt_service: the share whose cash flow does not cover their loan.
-- let_down: the share that counted on support that they did not get.
with plants as (
    select run_id, license_id, sum(capex) as capex, arg_min(discount_rate, decided_date) as required
    from investments
    join runs using (run_id)
    where year(online_date) <= end_year
    group by all
),
by_run as (
    select
        run_id, investor_type, rule,
        count(*) as built,
        sum(required * capex) as asked,
        sum(capex) filter (required is not null) as ordered,
        sum(realized_return * capex) as earned,
        sum(capex) filter (realized_return is not null) as invested,
        count(*) filter (realized_return < required) as below,
        count(*) filter (debt_cover < 1) as short,
        count(*) filter (promise_broken) as broken
    from returns
    join plants using (run_id, license_id)
    join licenses using (run_id, license_id)
    where realized_return is not null or debt_cover is not null
    group by run_id, investor_type, rule
)
select
    variant,
    point,
    investor_type,
    rule,
    sum(built) / any_value(size) as plants,
    sum(asked) / sum(ordered) as required_return,
    sum(earned) / sum(invested) as realized_return,
    -- The delta method for a ratio of two means.
    sqrt(abs(
        var_samp(earned)
        - 2 * realized_return * covar_samp(earned, invested)
        + realized_return ** 2 * var_samp(invested)
    ) / count(earned)) / avg(invested) as realized_return_se,
    quantile_cont(earned / invested, 0.1) as realized_return_p10,
    quantile_cont(earned / invested, 0.9) as realized_return_p90,
    sum(below) / sum(built) as below_required,
    sum(short) / sum(built) as short_of_debt_service,
    sqrt(abs(
        var_samp(short)
        - 2 * short_of_debt_service * covar_samp(short, built)
        + short_of_debt_service ** 2 * var_samp(built)
    ) / count(*)) / avg(built) as short_of_debt_service_se,
    sum(broken) / sum(built) as let_down
from by_run
join (select *, count(*) over (partition by variant, point) as size from runs) using (run_id)
group by variant, point, investor_type, rule
order by point, variant, investor_type desc, rule
