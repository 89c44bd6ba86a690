"""Figures as SVG, PNG and PDF.

Plotly's own export needs a browser. Matplotlib does not, so it redraws the figure from the same
description. It knows the marks of the network and of the figures of a fit.
"""

import io
import itertools
import os
import textwrap
import threading
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib
import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.lines import Line2D

from crd.errors import CrdError, choose
from crd.plots.style import INK
from crd.sharing.files import ending, write_whole
from crd.sharing.marks import Pen, plain


@dataclass(frozen=True)
class Width:
    """A printed width, and the size at which a pixel of the screen's figure is printed."""

    label: str
    millimetres: float
    points_per_pixel: float

    @property
    def inches(self) -> float:
        return self.millimetres / 25.4


IMAGE_FORMATS = {"svg": "SVG", "png": "PNG", "pdf": "PDF"}
# Their text is of 7 and 8.5 points.
WIDTHS = {
    "single": Width("One column, 85 mm", 85, 0.55),
    "double": Width("Two columns, 175 mm", 175, 0.67),
}
AS_ON_SCREEN = Width("As on screen", 185.21, 0.75)

# Used, where installed, for the scripts that Matplotlib's own font lacks.
_OTHER_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
# Matplotlib's settings are global, and the app serves each visitor on a thread.
_DRAWING = threading.Lock()


def save_figure(
    figure: go.Figure, path: str | os.PathLike[str], *, width: str | None = None
) -> None:
    """Write a network, or a figure of a fit's estimates, as .svg, .png (300 dpi) or .pdf.

    `width` lays it out for a journal's "single" (85 mm) or "double" (175 mm) column.

    Examples
    --------
    >>> crd.sharing.save_figure(crd.plots.coefficients(result), "coefficients.svg")
    >>> crd.sharing.save_figure(crd.plots.eta(result), "eta.pdf", width="single")
    """
    write_whole(path, image_bytes(figure, ending(path), width))


def image_bytes(figure: go.Figure, kind: str, width: str | None = None) -> bytes:
    choose(IMAGE_FORMATS, kind, "image format")
    size = AS_ON_SCREEN if width is None else choose(WIDTHS, width, "width")
    stream = io.BytesIO()
    with _DRAWING, matplotlib.rc_context(settings(size)):
        redrawn(figure, size).savefig(stream, format=kind, dpi=300, facecolor="white")
    return stream.getvalue()


@cache
def _fonts() -> list[str]:
    return ["DejaVu Sans", *(name for name in _OTHER_FONTS if name in get_font_names())]


def settings(size: Width) -> Any:
    return {
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
        "text.parse_math": False,
        "font.size": round(12.7 * size.points_per_pixel, 1),
        "font.family": [*_fonts(), "sans-serif"],
        "text.color": INK,
        "axes.labelcolor": INK,
    }


def redrawn(figure: go.Figure, size: Width) -> Figure:
    traces, layout = [each.to_plotly_json() for each in figure.data], figure.layout.to_plotly_json()
    if "annotations" in layout or any(
        each["type"] != "scatter" and each.get("orientation") != "h" for each in traces
    ):
        raise CrdError(
            "This kind of figure cannot be saved from Python. Use figure.write_html, and the "
            "camera button there."
        )
    points, height = size.points_per_pixel, layout["height"] * size.points_per_pixel / 72
    canvas = Figure(figsize=(size.inches, min(height, 1.1 * size.inches)), layout="constrained")
    if "ticktext" in layout["yaxis"]:
        # Rows of labels need their height, however narrow the page.
        canvas.set_figheight(height)
    FigureCanvasAgg(canvas)
    numbers = ["2", ""] if "xaxis2" in layout else [""]
    ratios = [np.ptp(layout[f"xaxis{on}"].get("domain", [0, 1])) for on in numbers]
    row = canvas.subplots(1, len(numbers), squeeze=False, width_ratios=ratios)[0]
    panels, legends = dict(zip(numbers, row, strict=True)), defaultdict(list)
    for order, trace in enumerate(traces):
        drawn = Pen(panels[trace.get("xaxis", "x")[1:]], points, order + 3).draw(trace)
        if trace.get("showlegend"):
            # Nodes at their true size would spread out the other entries, so they stand apart.
            legends["lower" if "meta" in trace else "upper"].append((drawn, plain(trace["name"])))
    for shape in layout.get("shapes", ()):
        line = panels[""].axvline if shape["xref"] == "x" else panels[""].axhline
        at = shape["x0" if shape["xref"] == "x" else "y0"]
        line(at, **Pen(panels[""], points, 2).line_style(shape["line"]))
    for on, axes in panels.items():
        axes.spines[:].set_visible(False)
        for name in "xy":
            _set_axis(axes, name, layout[f"{name}axis{on}"])
    for place, keys in legends.items():
        _legend(canvas, keys, place)
    _make_room(canvas, panels[""])
    return canvas


def _set_axis(axes: Axes, name: str, described: dict[str, Any]) -> None:
    axis, logarithmic = getattr(axes, f"{name}axis"), described.get("type") == "log"
    if logarithmic:
        getattr(axes, f"set_{name}scale")("log")
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("" if "tickvals" in described else "{x:g}")
    if "tickvals" in described:
        axis.set_ticks(described["tickvals"], list(map(plain, described["ticktext"])))
    if not described.get("showticklabels", True):
        axis.set_ticks([])
    set_limits = getattr(axes, f"set_{name}lim")
    if "range" in described:
        set_limits(np.power(10.0, described["range"]) if logarithmic else described["range"])
    elif described.get("rangemode") == "tozero":
        set_limits(0)
    axis.set_visible(described.get("visible", True))
    axis.set_label_text(plain(described.get("title", {}).get("text", "")))
    axis.set_tick_params(which="both", length=0, labelcolor=INK)
    if described.get("showgrid", True):
        axis.grid(color="#e3e5e9", linewidth=0.6)


def _legend(canvas: Figure, keys: list[tuple[Any, str]], place: Any) -> None:
    """Above or below the panels, in as few rows as fit. The figure grows by its height."""
    handles, labels = zip(*keys, strict=True)
    # Each entry has room for the largest marker, in units of the text's size.
    sizes = [each.get_markersize() for each in handles if isinstance(each, Line2D)]
    room = max(sizes, default=0) / matplotlib.rcParams["font.size"]
    for rows in range(1, len(keys) + 1):
        legend = canvas.legend(
            handles,
            [""] * len(keys),
            loc="outside " + place + " left",
            ncols=-(-len(keys) // rows),
            frameon=False,
            handlelength=max(room, 1.6),
            columnspacing=1.2,
            handletextpad=0.5,
            labelspacing=max(0.8 * room - 0.6, 0.5),
            borderpad=max(room / 2 - 0.3, 0.4),
        )
        # Set afterwards, or Matplotlib would hide a name that starts with "_".
        for each, label in zip(legend.get_texts(), labels, strict=True):
            each.set_text(label)
        box = legend.get_window_extent()
        if box.width <= 0.97 * canvas.bbox.width or rows == len(keys):
            break
        legend.remove()
    canvas.set_figheight(canvas.get_figheight() + box.height / canvas.dpi)


def _make_room(canvas: Figure, axes: Axes) -> None:
    """Slant the ticks' labels if they touch, and fold a title that would leave the page."""
    canvas.draw_without_rendering()
    low, high = sorted(axes.get_xlim())
    ticks = [
        each
        for each in axes.get_xticklabels(which="both")
        if each.get_text() and low <= each.get_position()[0] <= high
    ]
    boxes = [each.get_window_extent().padded(1) for each in ticks]
    if any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2)):
        axes.tick_params("x", which="both", labelrotation=45, labelrotation_mode="xtick")
    title, middle = axes.xaxis.label, axes.bbox.intervalx.mean()
    share = 1.9 * min(middle, canvas.bbox.width - middle) / max(title.get_window_extent().width, 1)
    lines = title.get_text().splitlines()
    if lines and share < 1:
        most = max(int(share * max(map(len, lines))) - 1, 8)
        title.set_text("\n".join(textwrap.fill(line, most) for line in lines))
    # Each further line of the title adds to the page, and takes nothing from the panel.
    added = title.get_text().count("\n") * 1.2 * float(title.get_fontsize()) / 72
    canvas.set_figheight(canvas.get_figheight() + added)
