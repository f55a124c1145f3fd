"""What to measure, for the first tab of each workbook. The shapes are typical ones, in arbitrary units."""

import math

from calcgraph import Sketch


def _parabola(focus: float, low: float, high: float) -> list[tuple[float, float]]:
    """Opening toward +x, with its vertex at the origin."""
    heights = (low + (high - low) * step / 40 for step in range(41))
    return [(height**2 / (4 * focus), height) for height in heights]


def _prime_focus(sketch: Sketch, focus: float) -> float:
    """A dish of radius 1 with its diameter. Returns its depth."""
    depth = 1 / (4 * focus)
    sketch.line(*_parabola(focus, -1, 1))
    sketch.dots.append((focus, 0))
    sketch.length((-0.25, -1), (-0.25, 1))
    for end in (-1, 1):
        sketch.line((-0.3, end), (depth, end), style="thin")
    sketch.label((-0.32, 0.4), "diameter", "right")
    return depth


def dish() -> Sketch:
    sketch, focus = Sketch(), 0.9
    depth = _prime_focus(sketch, focus)
    sketch.line((depth, -1), (depth, 1), style="thin")
    sketch.line((depth, 1), (focus, 0), (depth, -1), style="dashed")
    sketch.line((0, 0), (focus, 0), (focus, -1.2), style="thin")
    sketch.line((0, 0), (0, -1.2), style="thin")
    sketch.length((0, 0.08), (depth, 0.08))
    sketch.label((depth + 0.02, -0.12), "depth", "left")
    sketch.length((0, -1.15), (focus, -1.15))
    sketch.label((focus + 0.05, -1.15), "focal_length", "left")
    sketch.angle((focus, 0), (depth, 1), (0, 0), 0.3)
    sketch.label((focus - 0.12, 0.35), "half_angle", "left")
    sketch.label((focus + 0.08, 0), "focus", "left")
    return sketch


def _offset_section(sketch: Sketch, focus: float, low: float) -> list[tuple[float, float]]:
    """An aperture 2 high with its strings. Returns the rims."""
    curve = _parabola(focus, low, low + 2)
    sketch.line(*curve)
    sketch.line(curve[0], (focus, 0), curve[-1], style="dashed")
    sketch.dots.append((focus, 0))
    return [curve[0], curve[-1]]


def offset() -> Sketch:
    sketch, focus = Sketch(), 1.25
    bottom, top = _offset_section(sketch, focus, 0.15)
    sketch.length(bottom, top)
    sketch.label((0.6, 1.3), "height", "left")
    sketch.length((0.265, 1.15), (0.435, 1.075))
    sketch.label((0.2, 1.2), "depth", "right")
    sketch.label((0.55, -0.1), "focus_to_bottom")
    sketch.label((1.22, 0.6), "focus_to_top", "left")
    turns = [math.tau * step / 60 for step in range(61)]
    sketch.line(*((3.3 + 0.72 * math.cos(turn), 1.2 + 0.8 * math.sin(turn)) for turn in turns))
    sketch.length((2.58, 1.2), (4.02, 1.2))
    sketch.label((3.3, 1.33), "width")
    sketch.label((3.3, 0.2), "the rim, face on")
    return sketch


def offset_angles() -> Sketch:
    sketch, focus = Sketch(), 1.25
    bottom, top = _offset_section(sketch, focus, 0.4)
    middle = sum(math.atan2(y, x - focus) for x, y in (bottom, top)) / 2
    aim = (focus + 1.45 * math.cos(middle), 1.45 * math.sin(middle))
    sketch.line((-0.3, 0), (focus, 0), aim, style="thin")
    sketch.angle((focus, 0), top, aim, 0.95)
    sketch.label((1.25, 0.95), "half_angle", "left")
    sketch.angle((focus, 0), aim, (0, 0), 0.55)
    sketch.label((0.6, -0.15), "cone_axis_angle")
    sketch.length((-0.3, bottom[1]), (-0.3, top[1]))
    sketch.label((-0.38, 1.4), "width", "right")
    sketch.length(bottom, top)
    sketch.label((0.95, 1.75), "height", "left")
    return sketch


def satellite_reflector() -> Sketch:
    sketch, focus = Sketch(), 2.2
    bottom, top = _offset_section(sketch, focus, 0.35)
    sketch.line((-0.35, 0), (focus, 0), style="thin")
    for (x, y), start, name in ((bottom, 0, "clearance"), (top, bottom[1], "diameter")):
        sketch.line((-0.35, y), (x, y), style="thin")
        sketch.length((-0.3, start), (-0.3, y))
        sketch.label((-0.4, (start + y) / 2), name, "right")
    sketch.length((0, -0.15), (focus, -0.15))
    sketch.label((focus / 2, -0.32), "focal_length")
    sketch.label((focus + 0.1, 0.05), "feeds", "left")
    return sketch


def _horn(sketch: Sketch, at: float, guide: float, mouth: float, names: tuple[str, str], caption: str = "") -> None:
    """One section through a horn whose flare runs from `at` over a length of 1."""
    for side in (-1, 1):
        sketch.line((at - 0.7, 0), (at - 0.7, side * guide), (at, side * guide), (at + 1, side * mouth))
    for x, size, name, label in ((at - 0.35, guide, names[0], -mouth - 0.2), (at + 1, mouth, names[1], mouth + 0.16)):
        sketch.length((x, -size), (x, size))
        sketch.label((x if size == guide else x - 0.3, label + (mouth - guide - 0.1) * (size == guide)), name)
    sketch.length((at, 0), (at + 0.97, 0))
    sketch.label((at + 0.45, 0.14), "horn_length")
    sketch.label((at + 0.15, -1.05), caption)


def rectangular_horn(flared_h: bool) -> Sketch:
    sketch = Sketch()
    _horn(sketch, 0, 0.24, 0.62, ("waveguide_height", "aperture_height"), "E plane")
    _horn(sketch, 2.3, 0.48, 0.8 if flared_h else 0.48, ("waveguide_width", "aperture_width"), "H plane; inside sizes")
    return sketch


def round_horn() -> Sketch:
    sketch = Sketch()
    _horn(sketch, 0, 0.38, 0.72, ("waveguide_diameter", "aperture_diameter"), "inside sizes")
    return sketch


def cassegrain() -> Sketch:
    sketch, focus, feed = Sketch(), 0.8, 0.1
    depth = _prime_focus(sketch, focus)
    rim = (focus - (focus - depth) * 0.25, 0.25)
    sketch.line(*((rim[0] - 0.05 + 0.05 * (step / 10) ** 2, 0.025 * step) for step in range(-10, 11)))
    sketch.line((depth, 1), rim, (feed, 0), (rim[0], -rim[1]), (depth, -1), style="dashed")
    sketch.dots.append((feed, 0))
    sketch.length((0.98, -0.25), (0.98, 0.25))
    sketch.label((1.05, 0), "subreflector_diameter", "left")
    for x in (feed, focus):
        sketch.line((x, 0), (x, -1.2), style="thin")
    sketch.length((feed, -1.15), (focus, -1.15))
    sketch.label((focus + 0.05, -1.15), "interfocal_distance", "left")
    return sketch


def look() -> Sketch:
    sketch, satellite, north = Sketch(), (4.2, 0), math.radians(42)
    site = (math.cos(north), math.sin(north))
    level = (site[0] + 1.1 * site[1], site[1] - 1.1 * site[0])
    sketch.line(*((math.cos(math.tau * step / 72), math.sin(math.tau * step / 72)) for step in range(73)))
    sketch.line(satellite, (0, 0), site, level, style="thin")
    sketch.length(site, satellite)
    sketch.dots += [site, satellite]
    sketch.angle((0, 0), satellite, site, 0.45)
    sketch.label((0, -0.22), "latitude")
    sketch.angle(site, level, satellite, 0.75)
    sketch.label((1.55, 0.2), "elevation", "left")
    sketch.label((2.6, 0.6), "slant_range")
    sketch.label((4.2, -0.25), "satellite", "right")
    return sketch
