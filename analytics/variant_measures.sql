-- What does each variant build, cost and add, against the baseline on the same random draws?
-- Money is summed over the run, and discounted only where the name says so. A run is paired with the
-- baseline's of the same replication and point. In the windfall share, a plant that paid back more
-- than it got had none.
-- is_baseline: whether the others are measured against this one.
-- runs, pairs: finished runs, and those of them whose baseline run has finished too.
-- plants, gwh: come online by the run's end, retired or not, and their yearly production in GWh.
-- support, paid_by_consumers, paid_by_state: paid to our plants, money.
-- discounted_support: its present value on the run's first day, money.
-- tax: paid by our plants, money.
-- realized_return: their yearly return after tax, weighted by investment.
-- plants_short_of_debt_service: those whose cash flow does not cover their loan.
-- plants_let_down: those that counted on support that they did not get.
-- added_gwh: gwh less the baseline's.
-- added_gwh_by_target: the same by the end of the target's year, if the baseline has that year too.
-- added_support, added_discounted_support: support and discounted_support less the baseline's.
-- brought_forward_plants, brought_forward_gwh: built in the baseline too, but later.
-- support_per_added_mwh: added support over added production within the run, money per MWh.
-- discounted_support_per_added_mwh: the same with both discounted, which ranks schemes fairly.
-- windfall_share: the share of support that went to plants that the baseline builds as well.
with plants as (
    select run_id, license_id, replication, point, is_baseline,
        bool_or(kind = 'new') as is_new,
        min(online_date) as online_date, sum(production_gwh) as gwh, sum(capex) as capex,
        sum(production_gwh) filter (year(investments.online_date) <= target_year) as gwh_by_target
    from investments
    join runs using (run_id)
    where year(investments.online_date) <= end_year
    group by all
),
built as (
    select
        plant.run_id,
        count(*) filter (plant.is_new) as plants,
        sum(plant.gwh) as gwh,
        sum(plant.gwh_by_target) as gwh_by_target,
        count(*) filter (plant.online_date < twin.online_date) as brought_forward,
        sum(plant.gwh) filter (plant.online_date < twin.online_date) as brought_forward_gwh,
        sum(greatest(support_revenue, 0)) as received,
        sum(greatest(support_revenue, 0)) filter (twin.online_date is not null) as windfall,
        sum(realized_return * plant.capex)
            / sum(plant.capex) filter (realized_return is not null) as realized_return,
        count(*) filter (debt_cover < 1) as distressed,
        count(*) filter (promise_broken) as let_down
    from plants as plant
    left join returns using (run_id, license_id)
    left join (select * from plants where is_baseline) as twin using (replication, point, license_id)
    group by plant.run_id
),
totals as (
    select run_id, sum(production_mwh) as mwh, sum(support_revenue) as support, sum(tax) as tax,
        sum(production_mwh * discount_factor) as mwh_now,
        sum(support_revenue * discount_factor) as support_now
    from years
    group by run_id
),
payers as (
    select
        run_id,
        sum(paid) filter (payer = 'consumers') as by_consumers,
        sum(paid) filter (payer = 'state') as by_state
    from support_years
    group by run_id
),
by_run as (
    select run_id, variant, point, replication, is_baseline, mwh, support, tax, realized_return,
        mwh_now, support_now, if(target_year between start_year and end_year, target_year, null) as due,
        coalesce(columns(
            '^(plants|gwh.*|brought_forward.*|received|windfall|distressed|let_down|by_consumers|by_state)$'
        ), 0)
    from (
        select run_id, variant, point, replication, is_baseline, start_year, end_year, target_year
        from runs
    )
    join totals using (run_id)
    left join built using (run_id)
    left join payers using (run_id)
),
paired as (
    select
        run.*,
        base.run_id is not null as has_pair,
        run.gwh - base.gwh as more_gwh,
        if(run.due = base.due, run.gwh_by_target - base.gwh_by_target, null) as more_by_target,
        run.mwh - base.mwh as more_mwh,
        run.support - base.support as more_support,
        run.mwh_now - base.mwh_now as more_mwh_now,
        run.support_now - base.support_now as more_support_now,
        count(base.run_id) over (partition by run.variant, run.point) - 1 as df,
        -- Student's t at 97.5%: tabled up to 5 degrees of freedom, then Fisher's expansion.
        case when df > 5 then 1.959964 + 2.37227 / df + 2.8225 / df ** 2 + 2.55585 / df ** 3
            when df > 0 then [12.7062, 4.3027, 3.1824, 2.7764, 2.5706][df] end as t
    from by_run as run
    left join (select * from by_run where is_baseline) as base using (replication, point)
)
select
    variant,
    point,
    bool_or(is_baseline) as is_baseline,
    count(*) as runs,
    count(*) filter (has_pair) as pairs,
    avg(plants) as plants,
    stddev(plants) / sqrt(runs) as plants_se,
    avg(gwh) as gwh,
    stddev(gwh) / sqrt(runs) as gwh_se,
    quantile_cont(gwh, 0.1) as gwh_p10,
    quantile_cont(gwh, 0.9) as gwh_p90,
    avg(support) as support,
    stddev(support) / sqrt(runs) as support_se,
    quantile_cont(support, 0.1) as support_p10,
    quantile_cont(support, 0.9) as support_p90,
    avg(support_now) as discounted_support,
    stddev(support_now) / sqrt(runs) as discounted_support_se,
    avg(by_consumers) as paid_by_consumers,
    avg(by_state) as paid_by_state,
    avg(tax) as tax,
    stddev(tax) / sqrt(runs) as tax_se,
    avg(realized_return) as realized_return,
    stddev(realized_return) / sqrt(count(realized_return)) as realized_return_se,
    avg(distressed) as plants_short_of_debt_service,
    avg(let_down) as plants_let_down,
    avg(more_gwh) as added_gwh,
    stddev(more_gwh) / sqrt(pairs) as added_gwh_se,
    added_gwh - any_value(t) * added_gwh_se as added_gwh_low,
    added_gwh + any_value(t) * added_gwh_se as added_gwh_high,
    avg(more_by_target) as added_gwh_by_target,
    stddev(more_by_target) / sqrt(pairs) as added_gwh_by_target_se,
    avg(more_support) as added_support,
    stddev(more_support) / sqrt(pairs) as added_support_se,
    added_support - any_value(t) * added_support_se as added_support_low,
    added_support + any_value(t) * added_support_se as added_support_high,
    avg(more_support_now) as added_discounted_support,
    stddev(more_support_now) / sqrt(pairs) as added_discounted_support_se,
    added_discounted_support - any_value(t) * added_discounted_support_se
        as added_discounted_support_low,
    added_discounted_support + any_value(t) * added_discounted_support_se
        as added_discounted_support_high,
    avg(brought_forward) filter (has_pair) as brought_forward_plants,
    avg(brought_forward_gwh) filter (has_pair) as brought_forward_gwh,
    if(avg(more_mwh) > 0, added_support / avg(more_mwh), null) as support_per_added_mwh,
    -- The delta method for a ratio of two means.
    sqrt(abs(
        var_samp(more_support)
        - 2 * support_per_added_mwh * covar_samp(more_support, more_mwh)
        + support_per_added_mwh ** 2 * var_samp(more_mwh)
    ) / pairs) / avg(more_mwh) as support_per_added_mwh_se,
    if(avg(more_mwh_now) > 0, added_discounted_support / avg(more_mwh_now), null)
        as discounted_support_per_added_mwh,
    sqrt(abs(
        var_samp(more_support_now)
        - 2 * discounted_support_per_added_mwh * covar_samp(more_support_now, more_mwh_now)
        + discounted_support_per_added_mwh ** 2 * var_samp(more_mwh_now)
    ) / pairs) / avg(more_mwh_now) as discounted_support_per_added_mwh_se,
    case when sum(received) filter (has_pair) > 0
        then sum(windfall) filter (has_pair) / sum(received) filter (has_pair) end as windfall_share
from paired
group by variant, point
order by point, min(run_id)
