"""The scaling page."""

import numpy as np
import pandas as pd
from pandas import DataFrame

from ._blocks import Blocks, Table, Topic
from ._charts import COLOURS, Chart, plain
from ._markup import number, power

_HATCHES = ("", "//", "..", "xx", "\\\\")


def _fits(exponents: DataFrame | None, quantity: str) -> dict[tuple[str, str], float]:
    if exponents is None:
        return {}
    own = exponents[exponents["quantity"] == quantity]
    return {(row.equation, row.method): row.exponent for row in own.itertuples()}


def _fitted(label: str, exponent: float | None) -> str:
    return label if exponent is None else f"{label} (slope {exponent:.2f})"


def _fit_table(exponents: DataFrame | None, quantity: str) -> Blocks:
    if exponents is not None and len(own := exponents[exponents["quantity"] == quantity]):
        names = {"n_min": "from n", "n_max": "to n", "low": "95% low", "high": "95% high"}
        table = own.drop(columns="quantity").rename(columns=names)
        yield Table(f"Fitted exponents of {quantity}", table, folded=True)


def _slopes(chart: Chart, curves: dict[str, pd.Series], cheap: int, costly: int) -> None:
    """Draw the two expected slopes, each ending just under the curve that should have it."""
    others = [curve for name, curve in curves.items() if name != "kronecker"]
    lowest = min(others, key=lambda curve: (-curve.index[-1], curve.iloc[-1]), default=None)
    for curve, slope, dashes in ((lowest, cheap, "--"), (curves.get("kronecker"), costly, ":")):
        if curve is not None and len(curve) > 1:
            n = np.array(
                [max(curve.index[0], curve.index[-1] / 64 ** (1 / slope)), curve.index[-1]]
            )
            heights = 0.4 * curve.iloc[-1] * (n / n[-1]) ** slope
            chart.guide(n, heights, power("n", slope), dashes)


def _draw_methods(
    chart: Chart, rows: DataFrame, column: str, fits: dict[tuple[str, str], float]
) -> dict[str, pd.Series]:
    curves = {}
    for (equation, method), own in rows.groupby(["equation", "method"]):
        curves[method] = curve = own.groupby("n")[column].median()
        chart.line(curve.index, curve, _fitted(method, fits.get((equation, method))), key=method)
    return curves


def _at_largest(curves: dict[str, pd.Series]) -> str:
    ends: dict[float, list[str]] = {}
    for name, curve in curves.items():
        ends.setdefault(curve.index[-1], []).append(f"{number(curve.iloc[-1])} for {name}")
    return "; ".join(f"at n = {number(n)}, {', '.join(ends[n])}" for n in sorted(ends)[::-1])


def _times(times: DataFrame, exponents: DataFrame | None, crossovers: DataFrame | None) -> Blocks:
    for equation, rows in times.groupby("equation", sort=False):
        chart = Chart("size n", "seconds")
        curves = _draw_methods(chart, rows, "seconds", _fits(exponents, "time"))
        _slopes(chart, curves, 3, 6)
        caption = f"Median seconds: {_at_largest(curves)}."
        if crossovers is not None:
            own = crossovers[crossovers["equation"] == equation].dropna(subset="n")
            if len(own):
                first = own.loc[own["n"].idxmin()]
                chart.axes.axvline(first["n"], color="0.6", linewidth=1, label="crossover")
                caption += (
                    f" From n = {np.ceil(first['n']):.0f} on, {first['method']} beats kronecker."
                )
        yield chart.finish(f"Time: {equation}", caption)
    yield from _fit_table(exponents, "time")
    if crossovers is not None:
        names = {"n": "beats kronecker from n", "n_low": "at best", "n_high": "at worst"}
        yield Table("Crossovers", crossovers.rename(columns=names), folded=True)


def _memory(memory: DataFrame, exponents: DataFrame | None) -> Blocks:
    memory = memory.assign(mebibytes=memory["bytes"] / 2**20)
    for equation, rows in memory.groupby("equation", sort=False):
        chart = Chart("size n", "peak memory (MiB)")
        _slopes(chart, _draw_methods(chart, rows, "mebibytes", _fits(exponents, "memory")), 2, 4)
        per_n2 = {m: own.groupby("n")["numbers_per_n2"].max() for m, own in rows.groupby("method")}
        yield chart.finish(f"Memory: {equation}", f"Peaks, in n² numbers: {_at_largest(per_n2)}.")
    yield from _fit_table(exponents, "memory")


def _flops(flops: DataFrame, exponents: DataFrame | None) -> Blocks:
    wide = flops.pivot_table("flops", ["algorithm", "n"], "source")
    wide = wide.reindex(columns=["counted", "modelled"]).reset_index()
    wide["counted ÷ modelled"] = wide["counted"] / wide["modelled"]
    fits = {algorithm: slope for (_, algorithm), slope in _fits(exponents, "flops").items()}
    counted = wide.dropna(subset="counted")
    if len(counted):
        totals, ratios = (
            Chart("size n", "counted flops", height=4.3),
            Chart("size n", "counted ÷ modelled", log="x", height=4.3),
        )
        curves, ends = {}, []
        for algorithm, own in counted.groupby("algorithm"):
            curves[algorithm] = own.set_index("n")["counted"]
            totals.line(
                own["n"], own["counted"], _fitted(algorithm, fits.get(algorithm)), algorithm
            )
            ratios.line(own["n"], own["counted ÷ modelled"], algorithm)
            ends.append(f"{number(own['counted ÷ modelled'].iloc[-1])} for {algorithm}")
        _slopes(totals, curves, 3, 6)
        ratios.guide([counted["n"].min(), counted["n"].max()], [1, 1], "the model")
        yield totals.finish("Counted flops", f"Counts: {_at_largest(curves)}.")
        yield ratios.finish("Count against model", f"At the largest sizes: {', '.join(ends)}.")
    largest = wide.loc[wide.groupby("algorithm")["n"].idxmax()]
    yield Table("Counted beside modelled flops (a dash: modelled only)", largest)
    yield from _fit_table(exponents, "flops")


def _stages(stages: DataFrame) -> Blocks:
    keys = ["equation", "method", "n"]
    seconds = stages.pivot_table("seconds", keys, "stage", "median", fill_value=0, sort=False)
    shares = 100 * seconds.div(seconds.sum(axis=1), axis=0)
    labels = [plain(f"{equation}, {method}") for equation, method, _ in shares.index]
    chart = Chart("share of the time (%)", "solver", log="")
    starts = shares.cumsum(axis=1) - shares
    for k, stage in enumerate(shares):
        chart.axes.barh(
            range(len(shares)),
            shares[stage],
            left=starts[stage],
            label=plain(stage),
            color=COLOURS[k % len(COLOURS)],
            hatch=_HATCHES[k % len(_HATCHES)],
            edgecolor="white",
        )
    chart.axes.set_yticks(range(len(shares)), labels)
    chart.axes.invert_yaxis()
    main = shares.mean().idxmax()
    yield chart.finish(
        "Share of each stage",
        f"At n = {number(stages['n'].max())}, the largest stage is {main}, with"
        f" {shares[main].min():.0f}% to {shares[main].max():.0f}% of the time.",
    )
    yield Table("Median seconds by stage", seconds.reset_index(), folded=True)


def _with_problems(peers: DataFrame) -> DataFrame:
    """Name each problem by the size that was run: a quick run shrinks its rows."""
    shape = peers["m"].map(number) + "×" + peers["n"].map(number)
    names = peers["row"].str.replace(r"-\d+(x\d+)?$", "", regex=True)
    return peers.assign(problem=(names + " " + shape).where(peers["n"].notna(), names))


def speed_ups(peers: DataFrame) -> DataFrame:
    """The measured comparisons with other libraries, as opposed to our own methods."""
    ours = [*peers["ours"], "kronecker", "schur", "hessenberg-schur", "general"]
    other = peers["measure"].str.startswith("speed-up") & ~peers["against"].isin(ours)
    return _with_problems(peers)[other & peers["ratio"].notna() & (peers["verdict"] != "failed")]


def _peers(peers: DataFrame) -> Blocks:
    rows = speed_ups(peers).drop_duplicates(["row", "ours", "against"])
    if len(rows):
        chart = Chart("speed-up (above 1: sylvref is faster)", "problem, and peer", log="x",
                      height=1.4 + 0.32 * len(rows))  # fmt: skip
        places, ratio = np.arange(len(rows)), rows["ratio"]
        spread = [ratio - rows["ratio_low"], rows["ratio_high"] - ratio]
        chart.axes.errorbar(ratio, places, xerr=spread, fmt="o", color=COLOURS[0], label="measured")
        if rows["target"].notna().any():
            chart.axes.plot(rows["target"], places, "|", c=COLOURS[1], ms=12, mew=2, label="target")
        chart.axes.axvline(1, color="0.35", linewidth=1)
        labels = rows["problem"] + "\n" + rows["ours"] + " against " + rows["against"]
        chart.axes.set_yticks(places, map(plain, labels), fontsize=8)
        chart.axes.set_ylim(len(rows) - 0.5, -0.5)
        yield chart.finish(
            "Speed-up over other libraries",
            f"Ratios of median times run from {number(ratio.min())} to {number(ratio.max())}; bars"
            f" span the samples. sylvref is the slower in {(ratio < 1).sum()} of {len(rows)}.",
        )
    targets = peers["relation"].replace({">=": "≥", "<=": "≤"}) + " " + peers["target"].map(number)
    names = {
        **{name: name for name in ("problem", "measure", "ours", "against", "verdict")},
        **{"ratio": "value", "target": "target"},
        **{"our_residual": "our ρ/u", "their_residual": "their ρ/u"},
        **{"our_value": "our cost", "their_value": "their cost", "unit": "unit"},
    }
    table = _with_problems(peers).assign(target=targets.where(peers["target"].notna(), ""))
    yield Table("Every comparison", table[list(names)].rename(columns=names))


TOPICS = [
    Topic(
        "Time",
        "The direct methods should grow like $n^3$, and the vectorized system like $n^6$. Slopes"
        " are fitted at the largest sizes; they fall short while BLAS is still gaining efficiency.",
        _times,
        "bench_times",
        ("bench_exponents", "bench_crossover"),
    ),
    Topic(
        "Flops",
        "Counts come from running the reference code on scalars that count. LAPACK's work cannot"
        " be counted so: the $66n^3$ of QZ, and with it the $76n^3$ of Algorithm 3.1, are models.",
        _flops,
        "bench_flops",
        ("bench_exponents",),
    ),
    Topic(
        "Memory",
        "Peak allocation beyond the inputs.",
        _memory,
        "bench_memory",
        ("bench_exponents",),
    ),
    Topic("Time by stage", "Where one solve spends its time.", _stages, "bench_stages"),
    Topic(
        "Peers",
        "Contestants take turns on the same inputs in one run, with sylvref's checks on.",
        _peers,
        "peers",
    ),
]
