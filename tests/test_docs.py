"""The manual's examples run, and its generated pages are fresh."""

import re
import shlex
import shutil

import pytest
from make_docs import PAGES, places
from paper_contents import CONTENTS

from dishcalc.sources import DIJK, OTYPKA, TOMATI
from markers import slow_but
from spreadsheets import ROOT, TEMPLATES, recalculated

MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [page for page in MANUAL if re.search("```(console|python)", page.read_text("utf-8"))]
BLOCK = re.compile(r"(?:`([\w.-]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", slow_but([ROOT / "README.md"], WITH_EXAMPLES), ids=lambda p: p.name)
def test_the_examples_run(page, run, tmp_path):
    """A block after a `file.name`: is that file. In a console block, every line of output shown must appear."""
    shutil.copytree(TEMPLATES, tmp_path / "templates")
    scope = {}
    for name, language, text in BLOCK.findall(page.read_text("utf-8")):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, scope)
        elif language == "console":
            for example in re.split(r"(?m)^\$ dishcalc ", text.replace("\\\n", " "))[1:]:
                command, *shown = example.strip().split("\n")
                outcome = run("", *shlex.split(command))
                printed = " ".join((outcome.out + outcome.err).split())
                assert outcome.code == (2 if shown and shown[0].startswith("dishcalc:") else 0), outcome.err
                for piece in (piece for line in shown for piece in line.split("...")):
                    assert " ".join(piece.split()) in printed
    if page.name == "own-sheet.md":
        (shown,) = recalculated(tmp_path / "link.xlsx", [{"in_diameter": None, "in_margin": 20}])
        assert shown["diameter"] == pytest.approx(
            run("read link.xlsx --sheet link.py diameter= margin=20dB --json").values["diameter"] / 10
        )


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    assert [
        link for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")) if not (page.parent / link).exists()
    ] == []


@pytest.mark.parametrize("name", PAGES)
def test_the_generated_page_is_fresh(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == PAGES[name](), "Run: python tools/make_docs.py"


@pytest.mark.parametrize(("paper", "count"), [(OTYPKA, 3), (DIJK, 90), (TOMATI, 14)])
def test_the_index_has_every_numbered_equation(paper, count):
    indexed = [place for entry in CONTENTS[paper] for place in places(entry[0]) if place.startswith("Eq.")]
    assert sorted(indexed) == sorted(f"Eq. {number}" for number in range(1, count + 1))


def test_the_index_gives_each_case_of_a_definition():
    row = next(line for line in PAGES["formulas.md"]().splitlines() if line.startswith("| Eqs. 72 and 73"))
    assert "if source is modified-huygens: `magnetic_strength = cos(offset_angle)`" in row
