"""A derivation as one HTML file that needs no network: the maths is MathML, the figures are SVG."""

import base64
from html import escape

from latex2mathml.converter import convert

from .figures import drawable, figure_bytes, plot_figure
from .graph import graph_svg
from .sections import CONVENTIONS, Line, Sections

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; max-width: 58em; margin: 2em auto; padding: 0 1em; }
h1, h2 { color: #1f3864; } h2 { font-size: 1.05em; margin: 1.3em 0 .3em; border-bottom: 1px solid #ccd; }
table { border-collapse: collapse; } td, th { text-align: left; padding: .15em 1em .15em 0; }
.line { display: grid; grid-template-columns: 8.5em minmax(0, 1fr); align-items: center; margin: .25em 0; }
.line > span { color: #666; font-size: .85em; } .line > div { overflow-x: auto; overflow-y: hidden; padding: .15em 0; }
.result > div { background: #eef3fb; padding-left: .4em; }
math { math-style: normal; font-size: 1.1em; font-family: "Latin Modern Math", "Cambria Math", "STIX Two Math", math; }
.long math { font-size: .8em; } .graph, img { max-width: 100%; height: auto; } img { width: 28em; }
.note { color: #555; font-size: .9em; }
@media print { body { margin: 0; font-size: 10pt; } section { break-inside: avoid; } .graph { max-height: 24cm; } }
"""
_LONG_FORMULA = 130


def _typeset(latex: str, fallback: str) -> str:
    try:
        return convert(latex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    except Exception:  # a user's symbol may be any LaTeX at all
        return f"<code>{escape(fallback)}</code>"


def _line(line: Line) -> str:
    kind = (" result" if line.label == "Result" else "") + (" long" if len(line.text) > _LONG_FORMULA else "")
    content = _typeset(line.latex, line.text) if line.latex else escape(line.text)
    return f'<div class="line{kind}"><span>{escape(line.label)}</span><div>{content}</div></div>'


def page(derivation: Sections) -> str:
    rows = "".join(
        f'<tr id="{name}"><td><code>{name}</code></td><td>{symbol and _typeset(symbol, symbol)}</td>'
        f"{''.join(f'<td>{escape(text)}</td>' for text in texts)}</tr>"
        for name, symbol, *texts in derivation.input_rows()
    )
    parts = [f"<h1>{escape(derivation.title)}</h1>", f'<p class="note">{CONVENTIONS}</p>']
    parts.append(f"<section><h2>Inputs</h2><table>{rows}</table></section>")
    for plot in drawable(derivation.result):
        image = base64.b64encode(figure_bytes(plot_figure(derivation.result, [plot]), "svg")).decode()
        parts.append(f'<img alt="{escape(plot.title)}" src="data:image/svg+xml;base64,{image}">')
    if graph := graph_svg(derivation):
        legend = "Inputs are yellow. Each value's track runs down the side; a dot marks each step that uses it."
        parts.append(f'<section><h2>What rests on what</h2><p class="note">{legend}</p>{graph}</section>')
    for section in derivation.sections:
        anchors = "".join(f'<a id="{name}"></a>' for name in section.names)
        parts.append(
            f"<section>{anchors}<h2>{escape(section.title)}</h2>{''.join(map(_line, section.lines))}</section>"
        )
    head = (
        '<meta charset="utf-8"><meta name="viewport" '
        f'content="width=device-width"><title>{escape(derivation.title)}</title>'
    )
    body = "\n".join(parts)
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head>{head}<style>{_STYLE}</style></head><body>\n{body}\n</body></html>\n'
    )
