"""Reviews: which licenses come up when, and what their holders then do.

Investors meet on the first of a month, or on the day of news. All who meet on one day are valued
in one vectorized call. When a license comes up never depends on anybody's rule.
"""

import math
from itertools import pairwise

import numpy as np
from simpy.events import ProcessGenerator

from hydrosim.agents.appraisal import Appraisal
from hydrosim.agents.investor import Wish, financed
from hydrosim.numerics.days import NEVER, Ints, Mask, month_start
from hydrosim.policy.program import Program, Projects, Published
from hydrosim.simulation.lifecycle import build
from hydrosim.simulation.model import Hour, HydroModel

_ACTIONS = np.array(["invest", "blocked", "wait", "wait", "wait", "wait"], dtype=object)
_REASONS = np.array([None, None, "unprofitable", "option", "budget", "capital"], dtype=object)
_INVEST, _BLOCKED, _UNPROFITABLE, _OPTION, _BUDGET, _CAPITAL = range(6)


class Reviews:
    """The investors' calendar. Arrays are by licensed site."""

    def __init__(self, model: HydroModel) -> None:
        self._model = model
        self._last_held = np.full(len(model.licenses), -NEVER)
        self.counted_on = {
            each.name: np.zeros(len(model.licenses), bool) for each in model.programs
        }
        """By scheme, whether a plant was ordered in the belief that it would get it."""

    def monthly(self) -> ProcessGenerator:
        """Hold the regular reviews, and those that a grant, a deadline or an expiry calls for."""
        model = self._model
        days = [*np.unique(month_start(model.calendar.days)).tolist(), NEVER]
        cycle = math.lcm(*(each.review_months for each in model.settings.investors.behaviors()))
        agendas = self._agendas(min(cycle, len(days)))
        for month, (today, following) in enumerate(pairwise(days)):
            yield model.until(today, Hour.REVIEW)
            due = model.called | (model.appraiser.last_review_day == today)
            due[agendas[month % cycle]] = True
            for program in model.programs:
                if program.takes_orders(today):
                    last = program.last_order_day
                    due[self.concerned(program, (today <= last) & (last < following))] = True
            model.called[:] = False
            self._hold(np.flatnonzero(due & model.unused))

    def _agendas(self, months: int) -> list[Ints]:
        """The sites that come up regularly in each of a run's first months."""
        agendas: list[list[int]] = [[] for _ in range(months)]
        for investor in self._model.agents:
            for month in investor.review_months(months):
                agendas[month] += investor.licenses
        return [np.array(sites, dtype=np.int64) for sites in agendas]

    def concerned(self, program: Program, among: Mask) -> Ints:
        """The unused licenses `among` some that stand to gain from a scheme as it stands."""
        model = self._model
        sites = np.flatnonzero(among & model.unused)
        if not (len(sites) and program.takes_orders(model.today)):
            return sites[:0]
        now = model.published()
        projects = model.menu(sites, now).projects
        return np.unique(projects.sites[program.offer(projects, now).open])

    def summon(self, sites: Ints) -> None:
        """Review some licenses today, whatever day it is."""
        self._model.until(self._model.today, Hour.REVIEW).callbacks.append(
            lambda _: self._hold(sites)
        )

    def _hold(self, sites: Ints) -> None:
        model, today = self._model, self._model.today
        sites = sites[model.unused[sites] & (self._last_held[sites] < today)]
        if not len(sites):
            return
        self._last_held[sites] = today
        now = model.published()
        projects, appraisal = model.appraiser.choose(model.menu(sites, now), now, model.programs)
        outcome = np.where(appraisal.npv > 0, _OPTION, _UNPROFITABLE)
        outcome[appraisal.invest] = _INVEST
        outcome[model.blocked_until[sites] > today] = _BLOCKED
        if (outcome == _INVEST).any():
            self._ration(projects, now, appraisal, outcome)
            if len(chosen := np.flatnonzero(outcome == _INVEST)):
                self._order(projects, now, appraisal, chosen)
        self._record(projects, now, appraisal, outcome)

    def _ration(
        self, projects: Projects, now: Published, appraisal: Appraisal, outcome: Ints
    ) -> None:
        """Hold back the wishes that a scheme's budget or an owner's capital does not reach to."""
        model = self._model
        for program in filter(Program.has_budget, model.programs):
            eager = np.flatnonzero(outcome == _INVEST)
            outcome[eager[program.crowded_out(projects.where(eager), now)]] = _BUDGET
        eager = np.flatnonzero(outcome == _INVEST)
        sites, mwh = projects.sites[eager].tolist(), projects.production_mwh[eager]
        capex, npv = projects.investment_cost[eager] * mwh, appraisal.npv[eager] * mwh
        wishes = list(map(Wish, sites, capex.tolist(), npv.tolist()))
        built = set(financed(wishes, model.owner, now.year))
        outcome[eager[np.array([site not in built for site in sites], dtype=bool)]] = _CAPITAL

    def _order(
        self, projects: Projects, now: Published, appraisal: Appraisal, chosen: Ints
    ) -> None:
        model, orders = self._model, projects.where(chosen)
        mwh = orders.production_mwh
        capex = orders.investment_cost * mwh
        model.fix_sizes(orders)
        for site, amount in zip(orders.sites.tolist(), capex.tolist(), strict=True):
            build(model, site, amount)
        expected, promised = np.zeros((2, len(chosen)))
        for program in model.programs:
            if program.name in appraisal.counted_on:
                value = appraisal.counted_on[program.name][chosen]
                self.counted_on[program.name][orders.sites] = value > 0
                expected += value
                promised += value * (program.standing.status != "law")
            if program.takes_orders(now.today):
                model.admit(program, orders, now)
        model.recorder.block(
            "investments",
            len(chosen),
            license_id=model.licenses.license_id[orders.sites],
            kind="new",
            decided_date=model.today,
            online_date=model.today + orders.build_days,
            capacity_mw=orders.capacity_mw,
            production_gwh=mwh / 1000,
            capex=capex,
            npv=appraisal.npv[chosen] * mwh,
            expected_support=expected * mwh,
            promised_support=promised * mwh,
            discount_rate=orders.discount_rate,
        )

    def _record(
        self, projects: Projects, now: Published, appraisal: Appraisal, outcome: Ints
    ) -> None:
        model, mwh = self._model, projects.production_mwh
        model.recorder.block(
            "decisions",
            len(mwh),
            date=now.today,
            license_id=model.licenses.license_id[projects.sites],
            action=_ACTIONS[outcome],
            reason=_REASONS[outcome],
            power_price=now.power_price,
            subsidy_price=appraisal.subsidy_price,
            npv=appraisal.npv * mwh,
            option_value=appraisal.option_value * mwh,
            subsidy_trigger=appraisal.subsidy_trigger,
            power_value=appraisal.power_value * mwh,
            support_value=appraisal.support_value * mwh,
            net_cost=appraisal.net_cost * mwh,
            discount_rate=projects.discount_rate,
            chosen_mw=projects.capacity_mw,
            chosen_gwh=mwh / 1000,
        )
