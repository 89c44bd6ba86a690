"""Figures as SVG, PNG and PDF.

Plotly's own export needs a browser. Matplotlib does not, so it redraws the figure from the same
description. It knows the marks of the network, coefficient, η and prediction figures.
"""

import html
import io
import os
import re
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
import plotly.graph_objects as go
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from crd.errors import CrdError, choose
from crd.plots.style import INK, SYMBOLS, Trace
from crd.sharing.files import ending, write_whole

IMAGE_FORMATS = {"svg": "SVG", "png": "PNG", "pdf": "PDF"}
POINTS_PER_PIXEL = 0.75
WIDTH = 700

_MARKERS = dict(zip(SYMBOLS, "osD^vh*p", strict=True))
_SETTINGS: Any = {
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "font.size": 9.5,
    "font.family": ["DejaVu Sans", "sans-serif"],
    "text.color": INK,
    "axes.labelcolor": INK,
}
# Matplotlib's settings are global, and the app serves each visitor on a thread.
_DRAWING = threading.Lock()


def save_figure(figure: go.Figure, path: str | os.PathLike[str]) -> None:
    """Write a network, coefficient, η or prediction figure as .svg, .png (300 dpi) or .pdf.

    Examples
    --------
    >>> crd.sharing.save_figure(crd.plots.coefficients(result), "coefficients.svg")
    """
    write_whole(path, image_bytes(figure, ending(path)))


def image_bytes(figure: go.Figure, kind: str) -> bytes:
    choose(IMAGE_FORMATS, kind, "image format")
    traces, layout = [each.to_plotly_json() for each in figure.data], figure.layout.to_plotly_json()
    if "annotations" in layout or any(
        each["type"] != "scatter" and each.get("orientation") != "h" for each in traces
    ):
        raise CrdError(
            "This kind of figure cannot be saved from Python. Use figure.write_html, and the "
            "camera button there."
        )
    stream = io.BytesIO()
    with _DRAWING, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas = Figure(figsize=(WIDTH / 96, layout["height"] / 96), layout="constrained")
        numbers = ["2", ""] if "xaxis2" in layout else [""]
        ratios = [np.ptp(layout[f"xaxis{on}"].get("domain", [0, 1])) for on in numbers]
        panels = dict(
            zip(
                numbers,
                canvas.subplots(1, len(numbers), squeeze=False, width_ratios=ratios)[0],
                strict=True,
            )
        )
        for order, trace in enumerate(traces):
            _draw(panels[trace.get("xaxis", "x")[1:]], trace, order + 3)
        for shape in layout.get("shapes", ()):
            line = panels[""].axvline if shape["xref"] == "x" else panels[""].axhline
            line(shape["x0" if shape["xref"] == "x" else "y0"], **_line(shape["line"]))
        for on, axes in panels.items():
            axes.spines[:].set_visible(False)
            for name in "xy":
                _set_axis(axes, name, layout[f"{name}axis{on}"])
        handles, labels = panels[""].get_legend_handles_labels()
        if handles:
            canvas.legend(
                handles,
                [each.strip() for each in labels],
                loc="outside upper left",
                ncols=4,
                frameon=False,
            )
        canvas.savefig(stream, format=kind, dpi=300, facecolor="white")
    return stream.getvalue()


def _colour(colour: str) -> Any:
    if not colour.startswith("rgba"):
        return colour
    *channels, opacity = map(float, re.findall(r"[\d.]+", colour))
    return (*(channel / 255 for channel in channels), opacity)


def _line(line: dict[str, Any]) -> dict[str, Any]:
    style = ":" if line.get("dash") == "dot" else "-"
    return {
        "color": _colour(line["color"]),
        "linewidth": line.get("width", 2) * POINTS_PER_PIXEL,
        "linestyle": style,
    }


def _each(value: Any, size: int) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] * size


def _draw(axes: Axes, trace: Trace, order: int) -> None:
    x, y = np.array(trace["x"], dtype=float), np.array(trace["y"], dtype=float)
    # The leading space keeps Matplotlib from hiding a name that starts with "_".
    label = f" {html.unescape(trace['name'])}" if trace.get("showlegend") else None
    mode = trace.get("mode", "")
    if trace["type"] == "bar":
        axes.barh(
            y, x, trace["width"], color=_colour(trace["marker"]["color"]), label=label, zorder=order
        )
    elif "fill" in trace:
        axes.fill(x, y, color=_colour(trace["fillcolor"]), linewidth=0, zorder=order)
    elif "lines" in mode:
        axes.plot(x, y, label=label, zorder=order, solid_capstyle="butt", **_line(trace["line"]))
    if "markers" in mode and trace["marker"].get("symbol") == "arrow":
        colour = _colour(trace["marker"]["color"])
        for at in range(1, len(x), 2):
            size = trace["marker"]["size"][at] * POINTS_PER_PIXEL
            head = FancyArrowPatch(
                (x[at - 1], y[at - 1]),
                (x[at], y[at]),
                arrowstyle="-|>,head_length=1,head_width=0.4",
                mutation_scale=size,
                shrinkA=0,
                shrinkB=0,
                linewidth=0,
                color=colour,
                zorder=order,
                in_layout=False,
            )
            axes.add_artist(head)
    elif "markers" in mode:
        _markers(axes, x, y, trace["marker"], label, order)
    if "text" in mode:
        _texts(axes, x, y, trace, order)


def _markers(
    axes: Axes, x: np.ndarray, y: np.ndarray, marker: dict[str, Any], label: str | None, order: int
) -> None:
    fills = _each(marker["color"], len(x))
    if "colorscale" in marker:
        values = np.ma.masked_invalid(np.array(fills, dtype=float))
        ramp = LinearSegmentedColormap.from_list(
            "", [colour for _, colour in marker["colorscale"]]
        ).with_extremes(bad="white")
        scale = ScalarMappable(Normalize(values.min(), values.max()), ramp)
        fills = list(map(tuple, scale.to_rgba(values)))
        axes.figure.colorbar(
            scale, ax=axes, shrink=0.5, label=html.unescape(marker["colorbar"]["title"]["text"])
        )
    else:
        fills = list(map(_colour, fills))
    outline = marker.get("line", {})
    symbols, sizes = (
        _each(marker.get("symbol", "circle"), len(x)),
        _each(marker.get("size", 6), len(x)),
    )
    for at, (symbol, size, fill) in enumerate(zip(symbols, sizes, fills, strict=True)):
        axes.plot(
            x[at],
            y[at],
            marker=_MARKERS[symbol.removesuffix("-open")],
            markersize=size * POINTS_PER_PIXEL,
            linestyle="",
            markerfacecolor="white" if symbol.endswith("-open") else fill,
            markeredgecolor=outline.get("color", fill),
            markeredgewidth=outline.get("width", 0) * POINTS_PER_PIXEL,
            label=None if at else label,
            zorder=order,
        )


def _texts(axes: Axes, x: np.ndarray, y: np.ndarray, trace: Trace, order: int) -> None:
    places = _each(trace.get("textposition", "middle center"), len(x))
    sizes = _each(trace.get("marker", {}).get("size", 0), len(x))
    for at, (words, place, size) in enumerate(zip(trace["text"], places, sizes, strict=True)):
        vertical, horizontal = place.split()
        rise = {"top": 1, "middle": 0, "bottom": -1}[vertical]
        axes.annotate(
            html.unescape(words),
            (x[at], y[at]),
            (0, rise * size * POINTS_PER_PIXEL / 2),
            textcoords="offset points",
            ha={"left": "right", "center": "center", "right": "left"}[horizontal],
            va=("center_baseline", "bottom", "top")[rise],
            fontsize=trace.get("textfont", {}).get("size", 13) * POINTS_PER_PIXEL * 0.9,
            zorder=order + 0.5,
        )


def _set_axis(axes: Axes, name: str, described: dict[str, Any]) -> None:
    axis, logarithmic = getattr(axes, f"{name}axis"), described.get("type") == "log"
    if logarithmic:
        getattr(axes, f"set_{name}scale")("log")
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("" if "tickvals" in described else "{x:g}")
    if "tickvals" in described:
        axis.set_ticks(
            described["tickvals"], [html.unescape(label) for label in described["ticktext"]]
        )
    set_limits = getattr(axes, f"set_{name}lim")
    if "range" in described:
        set_limits(np.power(10.0, described["range"]) if logarithmic else described["range"])
    elif described.get("rangemode") == "tozero":
        set_limits(0)
    axis.set_visible(described.get("visible", True))
    axis.set_label_text(html.unescape(described.get("title", {}).get("text", "")))
    axis.set_tick_params(which="both", length=0, labelcolor=INK)
    if described.get("showgrid", True):
        axis.grid(color="#e3e5e9", linewidth=0.6)
