-- Which type of investor orders how much in which year?
-- year, investor_type: of the order and of the owner.
-- orders: new plants and upgrades.
-- gwh: their yearly production, GWh.
with orders as (
    select run_id, year(decided_date) as year, investor_type,
        count(*) as orders, sum(investments.production_gwh) as gwh
    from investments
    join licenses using (run_id, license_id)
    group by all
)
select
    variant,
    point,
    year,
    investor_type,
    avg(coalesce(orders, 0)) as orders,
    avg(coalesce(gwh, 0)) as gwh,
    stddev(coalesce(gwh, 0)) / sqrt(count(*)) as gwh_se
from years
join runs using (run_id)
cross join (values ('professional'), ('non_professional')) as types (investor_type)
left join orders using (run_id, year, investor_type)
group by variant, point, year, investor_type
order by point, variant, year, investor_type desc
