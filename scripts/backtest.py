"""Fit `norway` and `britain-wind`, and give the figures of docs/backtest.md.

    python scripts/backtest.py [FOLDER]

It takes about half an hour on two cores, and goes on from what FOLDER holds. It writes the bundled
ensembles and the chart, for which it needs Matplotlib, and prints the tables.
"""

import json
import shutil
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

import hydrosim
from hydrosim.answers.page import COLORS

ROOT = Path(__file__).parents[1]
FOLDER = Path(sys.argv[1] if sys.argv[1:] else "out/backtest")
UNTIL = {"norway": [2009, 2012, 2015, 2018, 2021], "britain-wind": [2009, 2012, 2015]}
TITLES = {"norway": "Small hydro in Norway", "britain-wind": "Onshore wind in Great Britain"}
SMALL_WAVE, SEEDS = 24, 30


def rule(name: str) -> dict[str, str]:
    return {f"investors.{kind}.rule": name for kind in ("professional", "non_professional")}


SHARED: dict[str, dict[str, Any]] = {
    "Nothing": {},
    "No quotes": {"licenses.quote_spread": 0},
    "No risk of delay, and no hurry": {"plants.build_risk": 0, "plants.hurry_share": 0},
    "All follow the NPV rule": rule("npv"),
    "All follow real options": rule("real_options"),
}
CHANGES = {
    "norway": SHARED
    | {
        "No limit on building": {"industry": False},
        "Small sites cost no more": {"licenses.scale_economy": 0},
        "No grid stop": {"licenses.grid_stop": False},
        "All get a professional's capital": {"investors.non_professional.return_premium": 0},
    },
    "britain-wind": SHARED | {"No time to get ready": {"licenses.ready_years": 0}},
}


def fitted(name: str, changes: dict[str, Any], folder: Path, **options: Any) -> dict[str, Any]:
    """A fit's answer, which is kept. It is empty if no values come near the history."""
    if not (file := folder.with_suffix(".json")).exists():
        try:
            answer = hydrosim.fit(hydrosim.load(name, changes), folder, **options).to_dict()
        except hydrosim.InputError as error:
            if not (folder / "fit.html").exists():  # a history out of reach still gets its chart
                raise
            answer = {"refused": str(error)}
        file.write_text(json.dumps(answer), "utf-8")
    return json.loads(file.read_text("utf-8"))


def built(answer: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(answer["years"]).query("series == 'built_mw'").set_index("year")


def draw(answers: dict[str, dict[str, Any]]) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "hydrosim"})
    figure, panels = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    for axes, (name, answer) in zip(panels, answers.items(), strict=True):
        years = built(answer)
        axes.bar(years.index, years.history, color="#bbbbbb", label="What was built")
        axes.fill_between(years.index, years.low, years.high, color=COLORS[0], alpha=0.2, lw=0)
        axes.plot(years["mean"], color=COLORS[0], label="Fitted to all years, with 80% of runs")
        for _, ahead in pd.DataFrame(answer["forecasts"]).groupby("until"):
            label = "Forecasts, each from the years before it"
            axes.plot(ahead.year, ahead["median"], ".--", color=COLORS[1], label=label)
        axes.set(title=TITLES[name], ylabel="MW that came online", xticks=years.index[2::5])
        axes.spines[["top", "right"]].set_visible(False)
    lines = dict(zip(*reversed(panels[0].get_legend_handles_labels()), strict=True))
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(ROOT / "docs" / "backtest.svg", metadata={"Date": None, "Creator": None})


def check_norway(history: pd.Series) -> None:
    """The bundled scenario, with its own certificate market, on other seeds than the fit's."""
    steps = hydrosim.load("norway").settings()["schemes"]["certificates"]["timeline"]
    lasting = [step for step in steps if "online_by" not in step["terms"]]
    variants = {
        "no-support": {"schemes": {}},
        "as-it-was": {},
        "no-deadline": {"schemes": {"certificates": {"online_by": False, "timeline": lasting}}},
    }
    scenario = hydrosim.load("norway", {"end_year": 2025, "variants": variants})
    if not (FOLDER / "check").exists():
        hydrosim.run(scenario, FOLDER / "check", seed=1, runs=SEEDS)
    results = hydrosim.open(FOLDER / "check")
    mw = results.sql(f"""
        select variant, year(online_date) as year, sum(capacity_mw) / {SEEDS} as mw
        from investments join runs using (run_id) group by all
    """).pivot(index="year", columns="variant", values="mw")
    mw = mw.loc[history.index].assign(history=history)
    print(mw.round().T.to_string(), mw.sub(history, axis=0).abs().mean(), mw.loc[2019:2024].sum())
    print(results.sql("select variant, unused_gwh from unused_licenses where year = 2016"))
    total = results.sql("""
        select variant, replication, sum(production_gwh) filter (year(online_date) <= 2025) as gwh
        from investments join runs using (run_id) group by all
    """).pivot(index="replication", columns="variant", values="gwh")
    print(total.mean(), (total["as-it-was"] - total["no-support"]).quantile([0.1, 0.9]))
    print(results.sql("select variant, columns('^added_gwh($|_low|_high)') from variant_measures"))
    for first, last in ((2006, 2009), (2013, 2015)):
        used = results.sql(f"""
            select sum(licenses.capacity_mw) filter (year(online_date) <= year(granted_date) + 5)
                / sum(licenses.capacity_mw)
            from licenses left join investments using (run_id, license_id) join runs using (run_id)
            where variant = 'as-it-was' and year(granted_date) between {first} and {last}
        """)
        print(f"Granted {first} to {last}: {used.iloc[0, 0]:.0%} runs within five years")


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    answers = {name: fitted(name, {}, FOLDER / name, until=years) for name, years in UNTIL.items()}
    for name, answer in answers.items():
        shutil.copy(
            FOLDER / name / "ensemble.csv", ROOT / "scenarios" / "ensembles" / f"{name}.csv"
        )
        for table in ("estimates", "misses", "scores", "overall"):
            print(pd.DataFrame(answer[table]).round(3).to_string(index=False), end="\n\n")
    draw(answers)
    check_norway(built(answers["norway"]).history.dropna())
    for name, changes in CHANGES.items():
        for number, (label, keys) in enumerate(changes.items()):
            answer = fitted(name, keys, FOLDER / f"{name}-{number}", runs=SMALL_WAVE)
            years = None if "refused" in answer else built(answer)
            error = (
                "out of reach" if years is None else (years["mean"] - years.history).abs().mean()
            )
            print(name, label, error, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
