-- What does each variant build, cost and add, against the baseline on the same random draws?
-- Money is summed over the run, and discounted only where the name says so. A run is paired with the
-- baseline's of the same replication and point. In the windfall share, a plant that paid back more
-- than it got had none.
-- is_baseline: whether the others are measured against this one.
-- runs, pairs: finished runs, and those of them whose baseline run has finished too.
-- batches: the independent groups that the errors rest on. They are the batches of a stratified study
--   from 32 runs on, and otherwise single runs.
-- plants, gwh: come online by the run's end, retired or not, and their yearly production in GWh.
-- support, paid_by_consumers, paid_by_state: paid to our plants, money.
-- discounted_support: its present value on the run's first day, money.
-- discounted_support_tail: the mean of that in the dearest tenth of the runs, from ten runs on.
-- discounted_certificate_bill: what buyers pay for all certificates and in penalties, likewise.
-- tax: paid by our plants, money.
-- realized_return: their yearly return after tax, weighted by investment over all the runs.
-- plants_short_of_debt_service: those whose cash flow does not cover their loan.
-- plants_let_down: those that counted on support that they did not get.
-- added_gwh: gwh less the baseline's.
-- added_gwh_by_target: the same by the end of the target's year, if the baseline has that year too.
-- added_support, added_discounted_support, added_tax: each less the baseline's.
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
        sum(realized_return * plant.capex) as earned,
        sum(plant.capex) filter (realized_return is not null) as invested,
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
markets as (
    select run_id,
        sum((cancelled * mean_price + shortfall * penalty_price) * discount_factor) as bill_now
    from certificate_years
    join years using (run_id, year)
    group by run_id
),
by_run as (
    select run_id, variant, point, replication, is_baseline, mwh, support, tax, earned, invested,
        mwh_now, support_now, bill_now,
        case when target_year between start_year and end_year then target_year end as due,
        case when count(batch) over own >= 32 then batch else replication end as unit,
        row_number() over (own order by support_now desc) * 10 <= count(*) over own as is_dear,
        coalesce(columns(
            '^(plants|gwh.*|brought_forward.*|received|windfall|distressed|let_down|by_consumers|by_state)$'
        ), 0)
    from (
        select run_id, variant, point, replication, batch, is_baseline, start_year, end_year,
            target_year
        from runs
    )
    join totals using (run_id)
    left join built using (run_id)
    left join payers using (run_id)
    left join markets using (run_id)
    window own as (partition by variant, point)
),
-- Each estimate is one sum over another. A plain mean has ones below the line.
paired as (
    select run.*, base.run_id is not null as has_pair, [
        {name: 'plants', above: run.plants::double, below: 1::double},
        {name: 'gwh', above: run.gwh, below: 1},
        {name: 'support', above: run.support, below: 1},
        {name: 'discounted_support', above: run.support_now, below: 1},
        {name: 'tax', above: run.tax, below: 1},
        {name: 'realized_return', above: run.earned, below: run.invested},
        {name: 'added_gwh', above: run.gwh - base.gwh, below: 1},
        {name: 'added_gwh_by_target',
            above: case when run.due = base.due then run.gwh_by_target - base.gwh_by_target end,
            below: 1},
        {name: 'added_support', above: run.support - base.support, below: 1},
        {name: 'added_discounted_support', above: run.support_now - base.support_now, below: 1},
        {name: 'added_tax', above: run.tax - base.tax, below: 1},
        {name: 'support_per_added_mwh',
            above: run.support - base.support, below: run.mwh - base.mwh},
        {name: 'discounted_support_per_added_mwh',
            above: run.support_now - base.support_now, below: run.mwh_now - base.mwh_now}
    ] as terms
    from by_run as run
    left join (select * from by_run where is_baseline) as base using (replication, point)
),
units as (
    select variant, point, unit, term.name, sum(term.above) as above, sum(term.below) as below
    from (select variant, point, unit, unnest(terms) as term from paired)
    where term.above is not null
    group by all
),
ratios as (
    select *, sum(above) over own / sum(below) over own as ratio
    from units
    window own as (partition by variant, point, name)
    qualify sum(below) over own > 0
),
estimates as (
    select variant, point, name, any_value(ratio) as value, count(*) - 1 as df,
        -- The delta method for a ratio of two means.
        stddev(above - ratio * below) / sqrt(count(*)) / avg(below) as se,
        -- Student's t at 97.5%: tabled up to 5 degrees of freedom, then Fisher's expansion.
        case when df > 5 then 1.959964 + 2.37227 / df + 2.8225 / df ** 2 + 2.55585 / df ** 3
            when df > 0 then [12.7062, 4.3027, 3.1824, 2.7764, 2.5706][df] end as t
    from ratios
    group by variant, point, name
),
with_errors as (
    select
        variant,
        point,
        min(df) filter (name in ('gwh', 'added_gwh')) + 1 as batches,
        max(value) filter (name = 'plants') as plants,
        max(se) filter (name = 'plants') as plants_se,
        max(value) filter (name = 'gwh') as gwh,
        max(se) filter (name = 'gwh') as gwh_se,
        max(value) filter (name = 'support') as support,
        max(se) filter (name = 'support') as support_se,
        max(value) filter (name = 'discounted_support') as discounted_support,
        max(se) filter (name = 'discounted_support') as discounted_support_se,
        max(value) filter (name = 'tax') as tax,
        max(se) filter (name = 'tax') as tax_se,
        max(value) filter (name = 'realized_return') as realized_return,
        max(se) filter (name = 'realized_return') as realized_return_se,
        max(value) filter (name = 'added_gwh') as added_gwh,
        max(se) filter (name = 'added_gwh') as added_gwh_se,
        max(value - t * se) filter (name = 'added_gwh') as added_gwh_low,
        max(value + t * se) filter (name = 'added_gwh') as added_gwh_high,
        max(value) filter (name = 'added_gwh_by_target') as added_gwh_by_target,
        max(se) filter (name = 'added_gwh_by_target') as added_gwh_by_target_se,
        max(value) filter (name = 'added_support') as added_support,
        max(se) filter (name = 'added_support') as added_support_se,
        max(value - t * se) filter (name = 'added_support') as added_support_low,
        max(value + t * se) filter (name = 'added_support') as added_support_high,
        max(value) filter (name = 'added_discounted_support') as added_discounted_support,
        max(se) filter (name = 'added_discounted_support') as added_discounted_support_se,
        max(value - t * se) filter (name = 'added_discounted_support')
            as added_discounted_support_low,
        max(value + t * se) filter (name = 'added_discounted_support')
            as added_discounted_support_high,
        max(value) filter (name = 'added_tax') as added_tax,
        max(se) filter (name = 'added_tax') as added_tax_se,
        max(value - t * se) filter (name = 'added_tax') as added_tax_low,
        max(value + t * se) filter (name = 'added_tax') as added_tax_high,
        max(value) filter (name = 'support_per_added_mwh') as support_per_added_mwh,
        max(se) filter (name = 'support_per_added_mwh') as support_per_added_mwh_se,
        max(value) filter (name = 'discounted_support_per_added_mwh')
            as discounted_support_per_added_mwh,
        max(se) filter (name = 'discounted_support_per_added_mwh')
            as discounted_support_per_added_mwh_se
    from estimates
    group by variant, point
),
others as (
    select
        variant,
        point,
        min(run_id) as first_run,
        bool_or(is_baseline) as is_baseline,
        count(*) as runs,
        count(*) filter (has_pair) as pairs,
        quantile_cont(gwh, 0.1) as gwh_p10,
        quantile_cont(gwh, 0.9) as gwh_p90,
        quantile_cont(support, 0.1) as support_p10,
        quantile_cont(support, 0.9) as support_p90,
        avg(support_now) filter (is_dear) as discounted_support_tail,
        sum(bill_now) / count(*) as discounted_certificate_bill,
        avg(by_consumers) as paid_by_consumers,
        avg(by_state) as paid_by_state,
        avg(distressed) as plants_short_of_debt_service,
        avg(let_down) as plants_let_down,
        avg(brought_forward) filter (has_pair) as brought_forward_plants,
        avg(brought_forward_gwh) filter (has_pair) as brought_forward_gwh,
        sum(windfall) filter (has_pair) / nullif(sum(received) filter (has_pair), 0) as windfall_share
    from paired
    group by variant, point
)
select variant, point, is_baseline, runs, pairs, with_errors.* exclude (variant, point),
    others.* exclude (variant, point, first_run, is_baseline, runs, pairs)
from others
join with_errors using (variant, point)
order by point, first_run
