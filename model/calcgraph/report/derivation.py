"""A derivation that prints and writes itself."""

from pathlib import Path

from ..tables.files import PathLike, check_output, write_atomically
from . import markup
from .sections import Sections

SUFFIXES = (".html", ".md", ".tex", ".txt")


class Derivation(Sections):
    """Prints as text, renders in Jupyter, and writes itself as HTML, Markdown or LaTeX."""

    def __reduce__(self) -> tuple[object, ...]:
        return Derivation, (self.result, self.wanted)

    def write(self, path: PathLike) -> None:
        from . import html

        check_output(path, SUFFIXES, self.result.input_files)
        writers = {".html": html.page, ".md": markup.markdown, ".tex": markup.latex, ".txt": markup.plain}
        write_atomically(path, writers[Path(path).suffix.lower()](self))

    def __repr__(self) -> str:
        return markup.plain(self)

    def _repr_markdown_(self) -> str:
        return markup.markdown(self)
