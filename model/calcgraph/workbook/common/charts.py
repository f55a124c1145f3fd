"""Live scatter charts, and the Plots tab that holds their points."""

from collections.abc import Sequence

import sympy as sp
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties

from ...declare.records import Plot
from ...quantities.units import kind_of
from ...tables.output.styles import Live
from ..cells.book import write_row
from ..cells.calculator import Calculator
from ..cells.conversions import Conversion
from ..cells.printer import ATOM, Term, Terms, if_known

COLOURS = ["1F3864", "C55A11", "548235", "C00000", "7030A0", "2E75B6", "7F7F7F", "BF9000"]
CHART_ROWS = 19


def scatter_chart(title: str, x_title: str, y_title: str) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.title, chart.x_axis.title, chart.y_axis.title = title, x_title, y_title
    chart.width, chart.height, chart.roundedCorners = 22, 9.5, False
    chart.legend.position, chart.x_axis.axPos = "r", "b"
    for titled, size in ((chart, 1200), (chart.x_axis, 1000), (chart.y_axis, 1000)):
        titled.title.overlay = False
        style = CharacterProperties(sz=size, b=titled is chart)
        titled.title.tx.rich.p[0].pPr = ParagraphProperties(defRPr=style)
        titled.title.tx.rich.p[0].r[0].rPr = style
    for axis in (chart.x_axis, chart.y_axis):
        axis.delete = False  # Excel hides an axis that does not say so
        axis.tickLblPos, axis.number_format = "low", "General"
        axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E3E3E3"))
        small = CharacterProperties(sz=900)
        axis.txPr = RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=small), endParaRPr=small)])
    return chart


def add_series(chart: ScatterChart, x: Reference, y: Reference, label: str, style: str = "line") -> None:
    colour = COLOURS[len(chart.series) % len(COLOURS)]
    series = Series(y, x, title=label)
    series.smooth = False
    series.marker.symbol = "circle" if style == "markers" else "none"
    if style == "markers":
        series.marker.size, series.marker.graphicalProperties = 8, GraphicalProperties(solidFill=colour)
        series.graphicalProperties.line.noFill = True
    else:
        dashed = style == "dashed"
        series.graphicalProperties.line = LineProperties(
            solidFill=colour, w=12700 if dashed else 25400, prstDash="dash" if dashed else "solid"
        )
    chart.series.append(series)


def plot_chart(calculator: Calculator, plot: Plot, terms: Terms, sound: str) -> ScatterChart:
    tab = calculator.book.tab(
        "Plots", "The points of the charts. #N/A leaves a point out; empty text would be drawn as zero.", [24, 24]
    )
    chart = scatter_chart(plot.title, plot.x_title, plot.y_title)
    if plot.y_limits:
        chart.y_axis.scaling.min, chart.y_axis.scaling.max = plot.y_limits
    if plot.to_scale:
        chart.title.tx.rich.p[0].r[0].t += " (not to scale)"
    for curve in plot.curves():
        top = tab.max_row + 2
        write_row(tab, top, [f"{curve.label}: {plot.x_title}", plot.y_title], "header")
        shown = f"AND({sound}=1,{calculator.term(curve.when.condition, terms).text})"
        for row, point in enumerate(curve.points, top + 1):
            write_row(tab, row, _coordinates(calculator, plot, point, terms, shown))
        x, y = (Reference(tab, column, top + 1, column, top + len(curve.points)) for column in (1, 2))
        add_series(chart, x, y, curve.label, curve.style)
    return chart


def _coordinates(calculator: Calculator, plot: Plot, point: Sequence[sp.Expr], terms: Terms, shown: str) -> list[Live]:
    formulas = []
    for expression, (_, symbol) in zip(point, (plot.x_axis, plot.y_axis), strict=True):
        base = calculator.whole(sp.sympify(expression), terms)
        scaled = Term(Conversion.of(kind_of(symbol).unit(symbol)).from_base(base.inside(ATOM)), base.needs)
        formulas.append(Live(f"IF({shown},{if_known(scaled.needs, scaled.text, 'NA()')},NA())"))
    return formulas
