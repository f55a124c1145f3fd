"""What `footprint` returns."""

from calcgraph import PathLike

from .coverage import ShapedBeam


class Coverage(ShapedBeam):
    """A shaped beam that writes itself."""

    def write(self, path: PathLike, view: str | None = None) -> None:
        """By extension: a map (.png, .svg, .pdf; `view` "map" or "uv"), contours, a workbook or the feeds."""
        from .outputs.files import write_output

        write_output(self, path, view)
