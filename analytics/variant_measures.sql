-- What does each variant build, cost and add, against the baseline on the same random draws?
-- Means over the replications; a column that ends in _se is the standard error of the one before.
-- gwh: yearly production of the plants online by the run's end. Money is nominal, in the scenario's
-- currency, summed over the run. brought_forward: built in the baseline too, but later.
-- support_per_added_mwh: extra support over extra production within the run. windfall_share: the
-- share of support that went to plants that the baseline builds as well.
with plants as (
    select runs.run_id, runs.replication, runs.is_baseline, runs.target_year, investments.* exclude (run_id),
        returns.support_revenue, returns.realized_return, returns.debt_cover, returns.promise_broken
    from investments
    join returns using (run_id, license_id)
    join runs using (run_id)
),
built as (
    select
        plant.run_id,
        count(*) as plants,
        sum(plant.production_gwh) as gwh,
        sum(plant.production_gwh) filter (year(plant.online_date) <= plant.target_year) as gwh_in_time,
        count(*) filter (plant.online_date < twin.online_date) as brought_forward,
        sum(plant.production_gwh) filter (plant.online_date < twin.online_date) as brought_forward_gwh,
        sum(plant.support_revenue) filter (twin.license_id is not null) as windfall,
        sum(plant.realized_return * plant.capex)
            / sum(plant.capex) filter (plant.realized_return is not null) as realized_return,
        count(*) filter (plant.debt_cover < 1) as distressed,
        count(*) filter (plant.promise_broken) as let_down
    from plants as plant
    left join (select * from plants where is_baseline) as twin using (replication, license_id)
    group by plant.run_id
),
totals as (
    select run_id, sum(production_mwh) as mwh, sum(support_revenue) as support, sum(tax) as tax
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
    select runs.*, totals.* exclude (run_id), realized_return,
        coalesce(columns(
            '^(plants|gwh|gwh_in_time|brought_forward.*|windfall|distressed|let_down|by_.*)$'
        ), 0)
    from runs
    join totals using (run_id)
    left join built using (run_id)
    left join payers using (run_id)
)
select
    run.variant,
    count(*) as runs,
    avg(run.plants) as plants,
    avg(run.gwh) as gwh,
    stddev(run.gwh) / sqrt(count(*)) as gwh_se,
    any_value(run.target_gwh) as target_gwh,
    avg(run.gwh_in_time) filter (run.target_year is not null) as gwh_by_target_year,
    avg((run.gwh_in_time >= run.target_gwh)::int) as chance_of_target,
    avg(run.support) as support,
    avg(run.by_consumers) as paid_by_consumers,
    avg(run.by_state) as paid_by_state,
    avg(run.tax) as tax,
    avg(run.realized_return) as realized_return,
    avg(run.distressed) as plants_short_of_debt_service,
    avg(run.let_down) as plants_let_down,
    avg(run.gwh - base.gwh) as added_gwh,
    stddev(run.gwh - base.gwh) / sqrt(count(*)) as added_gwh_se,
    avg(run.brought_forward) as brought_forward_plants,
    avg(run.brought_forward_gwh) as brought_forward_gwh,
    case when sum(run.mwh - base.mwh) > 0
        then sum(run.support - base.support) / sum(run.mwh - base.mwh) end as support_per_added_mwh,
    case when sum(run.support) > 0 then sum(run.windfall) / sum(run.support) end as windfall_share
from by_run as run
join (select * from by_run where is_baseline) as base using (replication)
group by run.variant
order by min(run.run_id)
