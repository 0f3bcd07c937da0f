-- Which investors use their licenses, by type and rule?
-- Means over the runs. licenses: granted by the run's end. plants, gwh (of yearly production):
-- online by then. years_to_decide: from grant to order, among those plants.
select
    runs.variant,
    licenses.investor_type,
    licenses.rule,
    count(*) / any_value(variants.runs) as licenses,
    count(investments.license_id) / any_value(variants.runs) as plants,
    coalesce(sum(investments.production_gwh), 0) / any_value(variants.runs) as gwh,
    avg(investments.decided_date - licenses.granted_date) / 365.25 as years_to_decide
from licenses
join runs using (run_id)
join (select variant, count(*) as runs from runs group by variant) as variants using (variant)
left join investments
    on investments.run_id = licenses.run_id
    and investments.license_id = licenses.license_id
    and year(investments.online_date) <= runs.end_year
where year(licenses.granted_date) <= runs.end_year
group by all
order by runs.variant, licenses.investor_type desc, licenses.rule
