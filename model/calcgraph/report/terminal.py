"""Results and sheets as plain text tables."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..declare.definition import Definition, grouped
from ..declare.lookups import Lookup
from ..declare.notation import when_text
from ..declare.records import Choice
from ..errors import listed
from ..quantities.units import digits, with_unit
from ..solver.solution import Solution
from ..tables.output.text import columns, paragraph, records, side_by_side


def value_text(result: Solution, name: str) -> tuple[str, str, str]:
    """A value, its error bar and its unit."""
    if name in result.sheet.choices:
        return result[name], "", ""
    number, sigma, unit = result.number(name), result.sigma(name), result.unit(name).symbol
    if result.shape:
        finite = number[np.isfinite(number)]
        ends = dict.fromkeys(map(digits, (finite.min(), finite.max()))) if finite.size else ["none"]
        return " .. ".join(ends), "", unit
    variable = result.sheet.variables[name]  # in farads or watts, 1e-12 may be a true value
    rounding_noise = abs(number) < 1e-11 * variable.noise_scale and not variable.kind.open_ended
    rounding_noise &= result.origin(name) == "computed"
    return digits(0.0 if rounding_noise else number), f"± {digits(sigma, 2)}" if sigma else "", unit


def error_budget(result: Solution) -> list[str]:
    """Where the error of each essential result comes from."""
    sentences = []
    for name in result.sheet.essential or list(result):
        shares = result.error_bars.shares.get(name, {})
        if result.origin(name) == "computed" and sum(share > 0.005 for share in shares.values()) > 1:
            (top, most), *rest = sorted(shares.items(), key=lambda item: -item[1])
            others = ", ".join(f"{source} {100 * share:.0f} %" for source, share in rest if share > 0.005)
            sentences.append(f"{top} gives {100 * most:.0f} % of the error in {name} ({others}).")
    return sentences


def plain_text(result: Solution, everything: bool = False) -> str:
    """The inputs and main results, with the detail in brief; or `everything`, each with its meaning."""
    sheet, names = result.sheet, list(result)
    sought, replaced = [name for name in result.sought if name in result], result.replaced
    sections, detail = {"Sought": sought} | grouped(sheet, [name for name in names if name not in sought]), []
    if sheet.first_results and not everything:
        entered = [name for name in names if result.origin(name) in ("given", "fitted")]
        # A usual input that was solved for, or a default that yielded, is what the user asked for.
        usual = [name for name in names if name in sheet.main_inputs or default_text(sheet, name)]
        found = [*sought, *(name for name in usual if result.origin(name) == "computed")]
        main = [name for name in dict.fromkeys([*found, *sheet.main_results]) if name in result and name not in entered]
        sections, detail = {"Inputs": entered, "Results": main}, [n for n in names if n not in (*entered, *main)]
    rows: list[Sequence[str] | str] = []
    for heading, members in sections.items():
        rows += [heading] if heading and members else []
        for name in members:
            rows.append([name, *value_text(result, name), _origin_text(result, name, replaced), result.meaning(name)])
    first = result.moved_facts
    parts = [
        *(paragraph("Warning", text) for text in first),
        f"{sheet.title} ({sheet.name})",
        columns(rows, right=[1]),
        _in_brief(result, detail),
    ]
    has_more = "tables" in vars(result) or type(result).tables is not Solution.tables
    own = result.tables if has_more or not detail else {}  # the sheet's take time, and are not shown
    tables = {name: table for name, table in own.items() if not (detail and name in sheet.tables)}
    parts += [f"{name.replace('_', ' ').capitalize()}\n{records(table)}" for name, table in tables.items()]
    notes = {
        "Error budget": error_budget(result),
        "Advice": result.advice,
        "Warning": [text for text in result.warnings if text not in first],
        "More": result.hints,
    }
    parts.append("\n".join(paragraph(label, text) for label, texts in notes.items() for text in texts))
    return "\n\n".join(filter(None, parts))


def _origin_text(result: Solution, name: str, replaced: Mapping[str, float]) -> str:
    if name in result.set_aside:
        return f"set aside for {digits(result.unit(name).from_base(result.base[name]))}"
    if name in replaced and not np.ndim(replaced[name]):
        return f"in place of {digits(result.unit(name).from_base(replaced[name]), 5)}"
    return result.origin(name).replace("computed", "")


def role_text(sheet: Definition, name: str) -> str:
    """What kind of default it has, and where it usually lies."""
    variable = sheet.variables.get(name)
    return ", usually ".join(filter(None, [variable.role, variable.shown_usual])) if variable else ""


def _in_brief(result: Solution, names: Sequence[str]) -> str:
    """Several values to a line, the defaults apart."""
    left_out = [] if result.shape else list(result.sheet.tables)
    either = listed(left_out, "or")
    more = f"--all adds the meanings{f' and any table of {either}' if left_out else ''}"
    defaults = [name for name in names if result.origin(name) == "default"]
    blocks = []
    for heading, members in (("Defaults", defaults), (f"Detail ({more})", [n for n in names if n not in defaults])):
        texts = [" ".join(filter(None, [name, *value_text(result, name)])) for name in members]
        blocks += [f"{heading}\n{side_by_side(texts)}"] if texts else []
    return "\n".join(blocks)


def default_text(sheet: Definition, name: str) -> str:
    if name in sheet.choices:
        return sheet.choices[name].default or ""
    return sheet.variables[name].shown_default


def meaning_text(sheet: Definition, name: str) -> str:
    """The usual meaning, and each that holds under other options."""
    declared = sheet.find(name)
    special = sheet.variables[name].meanings if name in sheet.variables else ()
    return ". ".join([declared.meaning, *(f"If {when_text(sheet, when)}: {text}" for when, text in special)])


def _forms(choice: Choice) -> str:
    if not isinstance(choice, Lookup):
        return " | ".join(choice.options)
    return f"a file with {listed(with_unit(n, each.unit.symbol) for n, each in choice.tables.variables.items())}"


def sheet_text(sheet: Definition) -> str:
    """A sheet's variables, units and defaults."""
    rows: list[Sequence[str] | str] = [["name", "unit", "default", "meaning"]]
    for heading, names in grouped(sheet, sheet.input_names).items():
        rows += [heading] if heading else []
        for name in names:
            if name in sheet.choices:
                choice = sheet.choices[name]
                rows.append([name, "", default_text(sheet, name), f"{choice.meaning}: {_forms(choice)}"])
            else:
                variable = sheet.variables[name]
                also = f" (also: {', '.join(variable.aliases)})" if variable.aliases else ""
                rows.append([name, variable.unit.symbol, default_text(sheet, name), meaning_text(sheet, name) + also])
                if variable.role:
                    article = "a" if variable.fact else "an"
                    rows.append(["", "", "", f"  The default is {article} {role_text(sheet, name)}"])
    rows += [[name, "", "", each.meaning] for name, each in sheet.shorthands.items()]
    return f"{sheet.title} ({sheet.name})\n\n{columns(rows)}"
