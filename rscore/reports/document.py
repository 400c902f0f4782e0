"""The decision report: one HTML file that needs no network."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from rscore.figures import selection
from rscore.figures.portfolio import tradeoff
from rscore.question import phrases
from rscore.question.study_file import study_to_toml
from rscore.reports import markup, sentences
from rscore.runs import tables
from rscore.runs.results import Result
from rscore.runs.tradeoffs import Portfolio

_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_ROWS = 40


def _bullets(sentences: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(sentence)}</li>' for sentence in sentences)}</ul>"


def _table(result: Result, table: pd.DataFrame, rows: int = _ROWS) -> str:
    shown = tables.readable(result.study, table.head(rows))
    more = (
        f'<p class="note">And {len(table) - rows:,} more rows, which the workbook has.</p>' if len(table) > rows else ""
    )
    return shown.to_html(index=False, border=0, escape=True, na_rep="") + more


def _figure(figure: go.Figure, caption: str) -> str:
    figure.update_layout(template="plotly_white", width=690, legend_font_size=12)
    chart = figure.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False})
    return f"<figure>{chart}<figcaption>{escape(caption)}</figcaption></figure>"


def _portfolio(result: Result) -> Iterator[str]:
    study, portfolio = result.study, Portfolio(result)
    held = study.levels[portfolio.preferred].tolist()
    yield "<h2>What relaxing the limits buys</h2>"
    yield _figure(selection.overview(result), sentences.picture_caption(result))
    for n, constraint in enumerate(study.constraints):
        yield _figure(tradeoff(portfolio, n, held), f"The best on offer as the limit on {constraint.measure} relaxes.")
    if len(gains := portfolio.gains(held)):
        yield _table(result, gains)
    yield "<h2>The portfolio</h2>"
    table = result.portfolio_table()
    unmet = table.index[table["outcome"] == "none feasible"].tolist()
    if unmet:
        yield f"<p>No system meets {phrases.level_numbers(unmet)}.</p>"
    yield _table(result, table.drop(index=unmet))


def _body(result: Result, portfolio: Result | None, scenarios: Sequence[tuple[str, Result]]) -> Iterator[str]:
    study, answer = result.study, sentences.answer(result)
    yield f'<h1>Decision report</h1><div class="answer{" unfinished" if result.status != "complete" else ""}">'
    yield f'<p class="headline">{escape(answer.headline)}</p><p>{escape(" ".join(answer.details))}</p>'
    yield f'<p class="note">{escape(sentences.promise(result))}</p></div>'
    if study.method.answer == "portfolio":
        yield from _portfolio(result)
    else:
        yield _figure(selection.overview(result), sentences.picture_caption(result))
    if study.method.answer == "best":
        yield "<h2>The winner and its rivals</h2>" if result.best else "<h2>Where each system stands</h2>"
        yield _table(result, tables.ranking(study, result.findings).iloc[:, : 3 + len(study.measures)], 10)
    if study.method.answer == "feasibility":
        yield "<h2>Systems that meet each threshold</h2>" + _table(
            result, tables.threshold_counts(study, result.findings)
        )
    if portfolio:
        yield from _portfolio(portfolio)
        yield f'<p class="note">The portfolio is a run of its own. {escape(sentences.promise(portfolio))}</p>'
    elif study.method.answer == "best" and study.tested:
        yield '<h2>The portfolio</h2><p class="note">Not sought. Run FAP+ to see what relaxing each limit buys.</p>'
    if scenarios:
        rows = [(name, sentences.answer(one).headline, sentences.sureness(one)) for name, one in scenarios]
        yield "<h2>Scenarios</h2>" + markup.table(pd.DataFrame(rows, columns=["Scenario", "Answer", "How sure"]))
    if len(needed := result.needed_table()):
        yield "<h2>What to simulate next</h2>" + _table(result, needed)

    yield f"<h2>What is guaranteed</h2><p>{escape(sentences.promise(result))}</p>" + _bullets(
        sentences.guaranteed(result)
    )
    yield "<h2>What is not guaranteed</h2>" + _bullets(sentences.not_guaranteed(result))
    warnings = {(w.name, w.measures): str(w) for run in (portfolio, result) if run for w in run.warnings}
    yield "<h2>Warnings</h2>" + (_bullets(warnings.values()) if warnings else "<p>None.</p>")
    yield (
        "<h2>To repeat this</h2><p>Save this as study.toml, beside any files that it names, and run <code>rscore run "
        "study.toml</code>."
    )
    if portfolio:
        yield f" For the portfolio, add <code>--procedure {portfolio.study.procedure}</code>."
    yield f"</p><pre>{escape(study_to_toml(study))}</pre>"
    if len(result.passes) > 1:
        yield "<p>This answer was reached in passes. One run decides the same for the systems kept to the end.</p>"
        yield _table(result, tables.passes(study, result.passes))


def html(result: Result, portfolio: Result | None = None, scenarios: Sequence[tuple[str, Result]] = ()) -> bytes:
    """The report on `result`, with any `portfolio` for the same question, and named what-if `scenarios`."""
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><title>Decision report</title>'
        f"<style>{style}</style><script>{get_plotlyjs()}</script></head>"
        f"<body>{''.join(_body(result, portfolio, scenarios))}</body></html>"
    ).encode()
