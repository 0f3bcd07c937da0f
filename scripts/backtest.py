"""Fit `norway` to what Norway built, score the fit, and write docs/backtest.md.

    python scripts/backtest.py

It takes about ten minutes on two cores, and needs Matplotlib, which the `stats` extra brings. It
also writes the fitted values into scenarios/norway.toml.
"""

import re
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from string import Template
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from backtest_fit import (
    PARAMETERS,
    REGISTER,
    SCORE_RUNS,
    SCORE_SEED,
    UNUSED_GWH,
    UNUSED_YEAR,
    Experiment,
    Outcome,
    blocks,
    fit,
    keys,
    simulate,
)

from hydrosim.answers.page import COLORS

ROOT = Path(__file__).parents[1]
FORECAST_TO, HOLDOUT_FROM = 2025, 2013
EXPERIMENTS = (
    Experiment("Mixed", 2018, {"non_professional": 0}),
    Experiment("All NPV", 2018, {"professional": 0, "non_professional": 0}),
    Experiment("All real options", 2018, {"professional": 1, "non_professional": 1}),
    Experiment("Mixed, to 2012", HOLDOUT_FROM - 1, {"non_professional": 0}),
)


@dataclass(frozen=True)
class Scored:
    """An experiment's parameters, and what they build on fresh seeds."""

    name: str
    values: dict[str, float]
    outcome: Outcome

    @property
    def mean(self) -> "pd.Series[float]":
        return self.outcome.built.mean(axis=1).loc[: REGISTER.index[-1]]

    def misses(self) -> dict[str, tuple[float, float, float]]:
        """For each aim: history, the model, and the miss that the aim allows."""
        model, history = blocks(self.mean), blocks(REGISTER)
        return {
            **{f"{y} to {y + 2}": (history[y], model[y], 0.25) for y in history.index},
            "2001 to 2018": (REGISTER.sum(), self.mean.sum(), 0.10),
            f"Unused in {UNUSED_YEAR}": (UNUSED_GWH, self.outcome.unused_gwh[UNUSED_YEAR], 0.25),
        }

    def typical_miss(self) -> float:
        """The root mean square of the relative errors of the blocks and the unused stock."""
        errors = [m / h - 1 for name, (h, m, _) in self.misses().items() if name != "2001 to 2018"]
        return (sum(error**2 for error in errors) / len(errors)) ** 0.5


def score(experiment: Experiment) -> Scored:
    values = fit(experiment)
    print(experiment.name, values, flush=True)
    return Scored(experiment.name, values, simulate(values, FORECAST_TO, SCORE_SEED, SCORE_RUNS))


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def against(model: float, history: float, allowed: float = float("inf")) -> str:
    error = model / history - 1
    return f"{model:,.0f} ({error:+.0%})" + " **miss**" * int(abs(error) > allowed)


def fit_table(fits: list[Scored]) -> str:
    rows = [
        [aim, f"{history:,.0f}", f"±{allowed:.0%}"]
        + [against(each.misses()[aim][1], history, allowed) for each in fits]
        for aim, (history, _, allowed) in fits[0].misses().items()
    ]
    rows.append(["Typical miss", "", "", *(f"{each.typical_miss():.0%}" for each in fits)])
    return table(["GWh a year", "History", "Aim", *(each.name for each in fits)], rows)


def holdout_table(early: Scored) -> tuple[str, str]:
    history, model = REGISTER.loc[HOLDOUT_FROM:], early.mean.loc[HOLDOUT_FROM:]
    naive = pd.Series(REGISTER.loc[HOLDOUT_FROM - 3 : HOLDOUT_FROM - 1].mean(), history.index)
    rows = [
        [f"{a} to {b}", f"{history.loc[a:b].sum():,.0f}"]
        + [against(each.loc[a:b].sum(), history.loc[a:b].sum()) for each in (model, naive)]
        for a, b in ((2013, 2015), (2016, 2018), (2013, 2018))
    ]
    errors = [(each - history).abs().mean() for each in (model, naive)]
    rows.append(["Mean error of a year", "", *(f"{error:,.0f}" for error in errors)])
    verdict = "beats" if errors[0] < errors[1] else "does not beat"
    return table(["GWh a year", "History", "Model", "Naive"], rows), verdict


def forecast_table(main: Scored) -> str:
    years = main.outcome.built.loc[REGISTER.index[-1] + 1 :]
    years = pd.concat([years, years.sum().to_frame("Total").T])
    rows = [
        [
            str(year),
            f"{runs.mean():,.0f}",
            f"{runs.quantile(0.1):,.0f} to {runs.quantile(0.9):,.0f}",
        ]
        for year, runs in years.iterrows()
    ]
    return table(["Online in", "GWh a year", "80% of runs"], rows)


def parameter_table(fits: list[Scored]) -> str:
    rows = [
        [each.meaning, f"{each.prior:g} ± {each.doubt:g}", *(f"{f.values[name]:g}" for f in fits)]
        for name, each in PARAMETERS.items()
    ]
    return table(["Parameter", "Prior", *(each.name for each in fits)], rows)


def draw(main: Scored, early: Scored) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "hydrosim"})
    figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
    built = main.outcome.built
    axes.bar(REGISTER.index, REGISTER, color="#bbbbbb", label="NVE's register")
    low, high = built.quantile([0.1, 0.9], axis=1).to_numpy()
    axes.fill_between(built.index, low, high, color=COLORS[0], alpha=0.2, linewidth=0)
    axes.plot(built.mean(axis=1), color=COLORS[0], label="Fitted to 2018, with 80% of runs")
    axes.plot(early.mean, color=COLORS[1], linestyle="--", label="Fitted to 2012")
    axes.axvline(REGISTER.index[-1] + 0.5, color="black", linewidth=0.6)
    axes.set(ylabel="GWh a year that came online", xticks=range(2001, FORECAST_TO + 1, 3))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(ROOT / "docs" / "backtest.svg", metadata={"Date": None, "Creator": None})


def write_scenario(overrides: dict[str, Any]) -> None:
    """Put the fitted values on the lines of norway.toml that are marked for them."""
    path, lines, section = ROOT / "scenarios" / "norway.toml", [], ""
    for line in path.read_text("utf-8").splitlines():
        if header := re.match(r"\[([\w.]+)\]", line):
            section = header[1]
        if line.endswith("# fitted"):
            value = overrides[f"{section}.{(key := line.split()[0])}"]
            if isinstance(value, dict):
                shares = ", ".join(f"{rule} = {share:g}" for rule, share in value.items())
                value = f"{{ {shares} }}" if len(value) > 1 else f'"{next(iter(value))}"'
            line = f"{key} = {value}  # fitted"
        lines.append(line)
    path.write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        main, npv, options, early = fits = list(pool.map(score, EXPERIMENTS))
    write_scenario(keys(main.values))
    draw(main, early)
    holdout, verdict = holdout_table(early)
    better, worse = sorted((npv, options), key=Scored.typical_miss)
    page = Template(Path(__file__).with_name("backtest_page.md").read_text("utf-8")).substitute(
        runs=SCORE_RUNS,
        errors=fit_table(fits[:3]),
        better=f"*{better.name}* misses by {better.typical_miss():.0%}",
        worse=f"*{worse.name}* by {worse.typical_miss():.0%}",
        holdout=holdout,
        verdict=verdict,
        forecast=forecast_table(main),
        parameters=parameter_table(fits),
    )
    (ROOT / "docs" / "backtest.md").write_text(page, "utf-8")
    print(page)
