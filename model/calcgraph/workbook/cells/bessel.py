"""J of any real order from zero up, by series. BESSELJ truncates its order and some programs lack it."""

from ...tables.output.styles import Live
from .book import Book, address, local, write_row
from .printer import Term, if_known, joined

# Up to here the power series loses at most 7 of 16 digits; beyond, Hankel's expansion is as good.
_CROSSOVER = 18
_SERIES_TERMS, _HANKEL_TERMS = 36, 28


class BesselSeries:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._orders: dict[str, tuple[str, str, str]] = {}

    def term(self, order: Term, x: Term) -> Term:
        """`order` and `x` are single cells or numbers."""
        series, even, odd = self._coefficients(order)
        n, z = order.text, x.text
        power_series = f"(1+IF({z}=0,0,SERIESSUM({z},2,2,{series})))"  # IronCalc has no series at zero
        near = power_series + (f"*({z}/2)^{n}/EXP(GAMMALN({n}+1))" if n != "0" else "")
        if order.needs:
            near = f"IF({n}=0,{power_series},{near})"  # Excel has no 0^0
        shift = "PI()/4" if n == "0" else f"({n}/2+1/4)*PI()"
        far = (
            f"((1+SERIESSUM({z},-2,-2,{even}))*COS({z}-{shift})-SERIESSUM({z},"
            f"-1,-2,{odd})*SIN({z}-{shift}))/SQRT({z}*PI()/2)"
        )
        return joined(f"IF(ABS({z})<={_CROSSOVER},{near},{far})", [order, x])

    def _coefficients(self, order: Term) -> tuple[str, str, str]:
        if order.text not in self._orders:
            tab = self.book.tab(
                "Bessel", "Coefficients of Bessel functions: the power series, then Hankel's expansion.", [22]
            )
            top, n = 4 * len(self._orders) + 2, order.text

            def recurrence(row: int, factors: list[str]) -> list[str]:
                before = ["1", *(local(row, column) for column in range(2, len(factors) + 1))]
                return [if_known(order.needs, f"{last}*{factor}") for last, factor in zip(before, factors, strict=True)]

            pairs = range(1, _HANKEL_TERMS // 2 + 1)
            rows = {
                "power series": recurrence(top, [f"(-1)/{4 * k}/({n}+{k})" for k in range(1, _SERIES_TERMS + 1)]),
                "Hankel's terms": recurrence(
                    top + 1, [f"(4*{n}^2-{(2 * k - 1) ** 2})/{8 * k}" for k in range(1, _HANKEL_TERMS + 1)]
                ),
                "of the cosine": [if_known(order.needs, f"{(-1) ** k}*{local(top + 1, 2 * k + 1)}") for k in pairs],
                "of the sine": [if_known(order.needs, f"{(-1) ** (k + 1)}*{local(top + 1, 2 * k)}") for k in pairs],
            }
            for row, (label, formulas) in enumerate(rows.items(), top):
                write_row(tab, row, [label, *map(Live, formulas)])
            series, _, even, odd = (
                address(tab, row, 2, (row, len(each) + 1)) for row, each in enumerate(rows.values(), top)
            )
            self._orders[order.text] = series, even, odd
        return self._orders[order.text]
