"""The accuracy page."""

import numpy as np
import pandas as pd
from pandas import DataFrame

from ._blocks import Blocks, Table, Topic, worst
from ._charts import Chart
from ._markup import count, number

# The thresholds against which results of format 1 were judged.
PROMISE, ALPHA = 30, 10
# Past this value of condition × u, first-order error bounds say nothing.
_FIRST_ORDER = 0.01


def promised(residuals: DataFrame) -> DataFrame:
    """The solves that the promise covers, with ρ/u infinite where there was no answer."""
    covered = residuals["method"].isin(["auto", "schur"])
    rows = residuals[covered & (residuals["verdict"] != "refused-near-singular")]
    return rows.assign(rho=rows["rho"].fillna(np.inf), n=rows[["m", "n"]].max(axis=1))


def _residuals(residuals: DataFrame) -> Blocks:
    rows = promised(residuals)
    if len(rows):
        chart = Chart("size n, rounded up to a power of 2", "worst ρ/u")
        octaves = 2 ** np.ceil(np.log2(rows["n"].clip(lower=1)))
        for method, own in rows.groupby("method"):
            curve = own.groupby(octaves)["rho"].max()
            chart.line(curve.index, curve, method)
        chart.guide([1, max(2, octaves.max())], [PROMISE] * 2, f"promise: {PROMISE}")
        broken = (rows["rho"] > PROMISE).sum()
        refused = (residuals["verdict"] == "refused-near-singular").sum()
        yield chart.finish(
            "Residual against size",
            f"Over {count(len(rows), 'solve')} up to n = {number(rows['n'].max())}, the worst"
            f" ρ/u is {number(worst(rows['rho']))}, and {broken} break the promise."
            f" Refused as singular to working precision, and left out: {refused}.",
        )
    answered = residuals[residuals["verdict"] != "refused-near-singular"].fillna({"rho": np.inf})
    groups = answered.groupby(["kind", "method"])["rho"]
    table = answered.loc[groups.idxmax()].assign(solves=groups.size().to_numpy())
    names = {"rho": "worst ρ/u", "generator": "on the family", "n": "at n", "case": "case"}
    table = table[["kind", "method", "solves", *names]].rename(columns=names)
    yield Table("Worst residual by kind and method", table, folded=True)


def _alpha(alpha: DataFrame, attack: DataFrame | None, growth: DataFrame | None) -> Blocks:
    chart = Chart("size n", "largest observed α")
    for method, own in alpha.groupby("method"):
        curve = own.groupby("n")["alpha"].agg(worst)
        chart.line(curve.index, curve, method)
    caption = (
        f"The largest α in {count(len(alpha), 'solve')} is {number(worst(alpha['alpha']))}; at"
        f" n = {number(alpha['n'].max())} it is"
        f" {number(worst(alpha.loc[alpha['n'] == alpha['n'].max(), 'alpha']))}."
    )
    if attack is None:
        caption += " The results of the direct search are missing."
    else:
        for dtype, own in attack[attack["method"] == "reference"].groupby("dtype"):
            curve = own.groupby("n")["alpha"].agg(worst)
            chart.line(curve.index, curve, f"direct search, {dtype}", linestyle=":")
        caption += f" A direct search for the worst case reached {number(worst(attack['alpha']))}."
    chart.guide([1, max(2, alpha["n"].max())], [ALPHA] * 2, f"bound, with α = {ALPHA}")
    yield chart.finish("Observed α against size", caption)
    if attack is not None:
        found = attack.fillna({"alpha": np.inf})
        table = found.loc[found.groupby(["method", "dtype", "n"])["alpha"].idxmax()]
        names = {"start_alpha": "α at the start", "alpha": "α found", "rho": "ρ/u"}
        table = table[["method", "dtype", "n", "evaluations", *names, "case"]].rename(columns=names)
        yield Table("The direct search's worst case for each size", table, folded=True)
    if growth is not None:
        names = {"generator": "family", "n_max": "up to n", "low": "95% low", "high": "95% high"}
        table = growth.rename(columns=names).sort_values("exponent", ascending=False)
        yield Table("Fitted growth of ρ in n (the bound allows 2.5)", table, folded=True)


def _forward_error(errors: DataFrame, estimates: DataFrame | None) -> Blocks:
    chart = Chart("condition number × u", "relative forward error")
    expected = errors["condition"] * errors["u"]
    for dtype, own in errors.groupby("dtype"):
        chart.cloud(expected[own.index], own["forward_error"], dtype)
    chart.guide(_span(expected), _span(expected), "error = condition × u")
    ratio = (errors["forward_error"] / expected)[expected < _FIRST_ORDER]
    yield chart.finish(
        "Forward error against condition",
        f"In the {len(ratio):,} of {count(len(errors), 'solve')} where the condition number times u"
        f" is under {_FIRST_ORDER}, the error is at most {number(worst(ratio))} times that.",
    )
    if estimates is not None:
        chart = Chart("true condition number", "estimate ÷ true value")
        ratio = estimates["estimate"] / estimates["condition"]
        for kind, own in estimates.groupby("kind"):
            chart.cloud(own["condition"], ratio[own.index], kind)
        chart.guide(_span(estimates["condition"]), [1, 1], "exact")
        chart.axes.set_ylim(min(0.1, _span(ratio)[0]), max(10, _span(ratio)[1]))
        yield chart.finish(
            "The condition estimate",
            f"On {count(len(ratio), 'equation')}, the estimate is between {number(ratio.min())} and"
            f" {number(worst(ratio))} times the true value.",
        )


def _backward_error(errors: DataFrame) -> Blocks:
    chart = Chart("relative residual ρ/u", "backward error / u")
    gap = errors["generator"] == "backward-error-gap"
    for label, own in (("other families", errors[~gap]), ("backward-error-gap", errors[gap])):
        if len(own):
            chart.cloud(own["rho"], own["backward_error"], label)
    chart.guide(_span(errors["rho"]), _span(errors["rho"]), "equal")
    ratio = (errors["backward_error"] / errors["rho"])[errors["rho"] != 0]
    yield chart.finish(
        "Backward error against residual",
        f"In {count(len(errors), 'solve')}, the backward error is {number(ratio.median())} times"
        f" the residual at the median, and up to {number(worst(ratio))} times.",
    )


def _by_method(chart: Chart, frame: DataFrame, x: str, y: str) -> dict[str, pd.Series]:
    """Draw each method's median curve, and return the curves."""
    curves = {}
    for method, own in frame.fillna({y: np.inf}).groupby("method"):
        curves[method] = curve = own.groupby(x)[y].median()
        chart.line(curve.index, curve, method)
    return curves


def _closed_forms(errors: DataFrame) -> Blocks:
    chart = Chart("size n", "median relative forward error", log="y")
    remarks = []
    for method, curve in _by_method(chart, errors, "n", "forward_error").items():
        if len(lost := curve.index[curve >= 1]):
            remarks.append(f"{method} first has no correct digit at n = {number(lost[0])}")
        else:
            last = number(curve.index[-1])
            remarks.append(f"{method} stays within {number(curve.max())} up to n = {last}")
    chart.guide(_span(errors["n"]), [1, 1], "no correct digit")
    yield chart.finish("Closed forms against size", f"At the median, {'; '.join(remarks)}.")


def _inversion(errors: DataFrame) -> Blocks:
    chart = Chart("condition number of the coefficients", "median ρ/u")
    decades = 10 ** np.log10(errors["coefficient_condition"]).round()
    curves = _by_method(chart, errors.assign(decade=decades), "decade", "rho")
    chart.guide(_span(decades), [PROMISE] * 2, f"promise: {PROMISE}")
    ends = [f"{number(curve.iloc[-1])} for {method}" for method, curve in curves.items()]
    yield chart.finish(
        "Inversion against conditioning",
        f"At condition {number(decades.max())}, the median ρ/u is {', '.join(ends)}.",
    )


def _span(values: pd.Series) -> list[float]:
    drawn = values[np.isfinite(values) & (values > 0)]
    return [drawn.min(), drawn.max()] if len(drawn) else [1, 1]


def _score(rows: DataFrame) -> dict[str, object]:
    verdicts = rows["verdict"].value_counts()
    return {
        "cases": (rows["passed"] != "").sum(),
        "passed": (rows["passed"] == "True").sum(),
        "worst ρ/u": rows["rho"].max(),
        "verdicts": ", ".join(f"{how_many} {verdict}" for verdict, how_many in verdicts.items()),
    }


def _scorecards(cards: DataFrame) -> Blocks:
    solvers = cards["solver"].str.removeprefix("sylvref.validation.accuracy.adapters:")
    groups = cards.groupby([solvers, "kind"])
    totals = [{"solver": solver, "kind": kind, **_score(rows)} for (solver, kind), rows in groups]
    yield Table("Totals by solver", DataFrame(totals))
    for (solver, kind), rows in groups:
        families = [{"family": name, **_score(own)} for name, own in rows.groupby("generator")]
        yield Table(f"{solver} on {kind}, by family", DataFrame(families), folded=True)


TOPICS = [
    Topic(
        "Residuals",
        r"The relative residual is $\rho = \|AXB + Cf(X)D - E\|$ $/$"
        r" $((\|A\|\|B\| + \|C\|\|D\|)\|X\|)$ in Frobenius norms, and $u$ is the unit roundoff."
        rf" The methods auto and schur promise $\rho/u \le {PROMISE}$ at every size.",
        _residuals,
        "residuals",
    ),
    Topic(
        "The residual bound",
        r"Bound (3.15) of De Terán and Dopico says $\rho \le \alpha u n^{5/2}$ for"
        r" $AX + X^\star B = C$, with a small constant $\alpha$.",
        _alpha,
        "alpha",
        ("attack", "growth"),
    ),
    Topic(
        "Forward error",
        "Errors are measured against a solution in high precision, and set beside the condition"
        r" number $(\|A\|_2 \|B\|_2 + \|C\|_2 \|D\|_2) \|L^{-1}\|_2$ of the left-hand side $L$,"
        r" estimated past $n = 5$. The library's own estimate is of $\|L\|_2 \|L^{-1}\|_2$.",
        _forward_error,
        "forward_error",
        ("condition",),
    ),
    Topic(
        "Backward error",
        "For these equations a small residual does not imply a small backward error.",
        _backward_error,
        "backward_error",
    ),
    Topic(
        "Closed forms against QZ",
        "Chiang's closed forms are exact on paper. Here they run in double precision.",
        _closed_forms,
        "closed_forms",
    ),
    Topic(
        "Inversion against QZ",
        "Kochar's reduction (5) inverts two coefficients of $AXB + CXD = E$; QZ inverts none.",
        _inversion,
        "inversion",
    ),
    Topic(
        "Scorecards of solvers",
        rf"A solver passes a case if it reaches $\rho/u \le {PROMISE}$, or raises or warns on an"
        " equation that is singular.",
        _scorecards,
        "scorecard",
    ),
]
