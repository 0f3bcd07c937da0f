-- What do investors earn, and how many get into trouble, by type and rule?
-- Over the plants that have run for a year, and the runs that have any.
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
        count(*) as plants,
        weighted_avg(required, capex) as required_return,
        weighted_avg(realized_return, capex) as realized,
        avg((realized_return < required)::int) as below_required,
        avg(if(debt_cover < 1, 1, 0)) as short,
        avg(if(promise_broken, 1, 0)) as let_down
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
    sum(plants) / any_value(size) as plants,
    avg(required_return) as required_return,
    avg(realized) as realized_return,
    stddev(realized) / sqrt(count(realized)) as realized_return_se,
    quantile_cont(realized, 0.1) as realized_return_p10,
    quantile_cont(realized, 0.9) as realized_return_p90,
    avg(below_required) as below_required,
    avg(short) as short_of_debt_service,
    stddev(short) / sqrt(count(*)) as short_of_debt_service_se,
    avg(let_down) as let_down
from by_run
join (select *, count(*) over (partition by variant, point) as size from runs) using (run_id)
group by variant, point, investor_type, rule
order by point, variant, investor_type desc, rule
