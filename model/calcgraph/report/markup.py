"""A derivation as plain text, Markdown and LaTeX."""

import re
import unicodedata

from ..tables.output.text import columns
from .sections import CONVENTIONS, Sections


def plain(derivation: Sections) -> str:
    inputs = [[name, value, origin, meaning] for name, _, value, origin, meaning in derivation.input_rows()]
    parts = [derivation.title, f"Inputs\n{columns(inputs)}"]
    for section in derivation.sections:
        width = min(14, max(len(line.label) for line in section.lines))
        parts.append(
            "\n".join([section.title, *(f"  {line.label.ljust(width)}  {line.text}" for line in section.lines)])
        )
    return "\n\n".join([*parts, CONVENTIONS]) + "\n"


def _inline(latex: str) -> str:
    return f"${latex}$" if latex else ""


def markdown_text(text: str) -> str:
    escaped = re.sub(r"([\\`*\[\]|$#~]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown(derivation: Sections) -> str:
    parts = [f"# {markdown_text(derivation.title)}", CONVENTIONS, "## Inputs"]
    rows = [
        f"| `{name}` | {_inline(symbol)} | {' | '.join(map(markdown_text, texts))} |"
        for name, symbol, *texts in derivation.input_rows()
    ]
    parts.append("\n".join(["| Name | Symbol | Value | Origin | Meaning |", "|---|---|---|---|---|", *rows]))
    for section in derivation.sections:
        parts.append(f"## {markdown_text(section.title)}")
        for line in section.lines:
            label = f"{markdown_text(line.label)}:" if line.label else ""
            parts.append(
                f"{label}\n\n$$\n{line.latex}\n$$" if line.latex else f"{label} {markdown_text(line.text)}".strip()
            )
    return "\n\n".join(parts) + "\n"


_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[utf8]{inputenc}
\usepackage{amsmath,graphicx,longtable}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt}
\newsavebox{\formulabox}
% A labelled line; a formula too wide for it is scaled down.
\newcommand{\entry}[2]{\parbox[t]{0.17\linewidth}{\raggedright\small #1}\hfill\parbox[t]{0.81\linewidth}{#2}\par}
\newcommand{\formula}[1]{\sbox{\formulabox}{$\displaystyle #1$}%
  \ifdim\wd\formulabox>\linewidth\resizebox{\linewidth}{!}{\usebox{\formulabox}}\else\usebox{\formulabox}\fi}
\begin{document}"""
_SPECIAL = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "±": r"$\pm$",
    "°": r"$^\circ$",
}


def latex_text(text: str) -> str:
    def character(char: str) -> str:
        greek = re.fullmatch(r"GREEK SMALL LETTER (?!OMICRON)(\w+)", unicodedata.name(char, ""))
        if greek:
            return f"$\\{greek[1].lower().replace('lamda', 'lambda')}$"
        # Plain pdfLaTeX has the accented Latin letters and little else.
        printable = (
            char.isascii()
            or char in "ß"
            or (
                "À" <= char <= "ž"
                and unicodedata.decomposition(char)[5:]
                in ("0300", "0301", "0302", "0303", "0308", "030A", "030C", "0327")
            )
        )
        return _SPECIAL.get(char, char if printable else f"[U+{ord(char):04X}]")

    return "".join(map(character, " ".join(text.split())))


def latex(derivation: Sections) -> str:
    parts = [
        _PREAMBLE,
        rf"\section*{{{latex_text(derivation.title)}}}",
        latex_text(CONVENTIONS),
        r"\subsection*{Inputs}",
    ]
    parts.append(r"\begin{longtable}[l]{llllp{6.5cm}}")
    for name, symbol, *texts in derivation.input_rows():
        parts.append(" & ".join([latex_text(name), _inline(symbol), *map(latex_text, texts)]) + r" \\")
    parts.append(r"\end{longtable}")
    for section in derivation.sections:
        parts.append(rf"\subsection*{{{latex_text(section.title)}}}")
        for line in section.lines:
            content = rf"\formula{{{line.latex}}}" if line.latex else latex_text(line.text)
            parts.append(rf"\entry{{{latex_text(line.label)}}}{{{content}}}")
    return "\n".join([*parts, r"\end{document}", ""])
