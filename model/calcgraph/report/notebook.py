"""A result as an HTML table, for Jupyter."""

from html import escape

from ..declare.definition import grouped
from ..solver.solution import Solution
from .terminal import value_text

_LEFT = ' style="text-align:left"'


def result_html(result: Solution) -> str:
    rows = []
    for heading, names in grouped(result.sheet, list(result)).items():
        if heading:
            rows.append(f'<tr><th colspan="6"{_LEFT}>{escape(heading)}</th></tr>')
        for name in names:
            texts = [name, *value_text(result, name), result.origin(name), result.meaning(name)]
            cells = [f"<td{'' if i == 1 else _LEFT}>{escape(text)}</td>" for i, text in enumerate(texts)]
            rows.append(f"<tr>{''.join(cells)}</tr>")
    notes = "".join(f"<p>{escape(text)}</p>" for text in (*result.warnings, *result.advice, *result.hints))
    return f"<table><caption>{escape(result.sheet.title)}</caption>{''.join(rows)}</table>{notes}"
