"""A Plotly trace's lines, markers and texts, drawn by Matplotlib."""

import html
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.patches import FancyArrowPatch

from crd.plots.style import SYMBOLS, Trace

SMALLEST_TEXT = 6.0
_MARKERS = dict(zip(SYMBOLS, "osD^vh*p", strict=True))


def plain(words: str) -> str:
    """Plotly text without its markup. A user's own brackets were escaped, and come back."""
    return html.unescape(re.sub("<[^>]*>", "", words.replace("<br>", "\n")))


def _colour(colour: str) -> Any:
    if not colour.startswith("rgba"):
        return colour
    *channels, opacity = map(float, re.findall(r"[\d.]+", colour))
    return (*(channel / 255 for channel in channels), opacity)


def _each(value: Any, size: int) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] * size


@dataclass(frozen=True)
class Pen:
    """Draws on one panel. `points` is the size of a pixel, and `order` the height in the stack."""

    axes: Axes
    points: float
    order: float = 1

    def line_style(self, line: dict[str, Any]) -> dict[str, Any]:
        return {
            "color": _colour(line["color"]),
            "linewidth": line.get("width", 2) * self.points,
            "linestyle": ":" if line.get("dash") == "dot" else "-",
            "zorder": self.order,
        }

    def draw(self, trace: Trace) -> Any:
        """Returns what stands for the trace in a legend."""
        x, y = np.array(trace["x"], dtype=float), np.array(trace["y"], dtype=float)
        mode, drawn = trace.get("mode", ""), None
        if trace["type"] == "bar":
            colour = _colour(trace["marker"]["color"])
            return self.axes.barh(y, x, trace["width"], color=colour, zorder=self.order)
        if "fill" in trace:
            self.axes.fill(x, y, color=_colour(trace["fillcolor"]), linewidth=0, zorder=self.order)
        elif "lines" in mode:
            (drawn,) = self.axes.plot(x, y, solid_capstyle="butt", **self.line_style(trace["line"]))
        if "markers" in mode and trace["marker"].get("symbol") == "arrow":
            self._arrowheads(x, y, trace["marker"])
        elif "markers" in mode:
            drawn = self._markers(
                x, y, trace["marker"] | trace.get("meta", {}), trace.get("cliponaxis", True)
            )
        if "text" in mode:
            self._texts(x, y, trace)
        return drawn

    def _arrowheads(self, x: np.ndarray, y: np.ndarray, marker: dict[str, Any]) -> None:
        for at in range(1, len(x), 2):
            head = FancyArrowPatch(
                (x[at - 1], y[at - 1]),
                (x[at], y[at]),
                arrowstyle="-|>,head_length=1,head_width=0.4",
                mutation_scale=marker["size"][at] * self.points,
                shrinkA=0,
                shrinkB=0,
                linewidth=0,
                color=_colour(marker["color"]),
                zorder=self.order,
                in_layout=False,
            )
            self.axes.add_artist(head)

    def _fills(self, marker: dict[str, Any], size: int) -> list[Any]:
        """Each marker's colour. Colours that stand for numbers get their bar."""
        if "colorscale" not in marker:
            return list(map(_colour, _each(marker["color"], size)))
        ramp = LinearSegmentedColormap.from_list("", list(map(tuple, marker["colorscale"])))
        scale = ScalarMappable(Normalize(marker["cmin"], marker["cmax"]), ramp)
        described = marker["colorbar"]
        bar = self.axes.figure.colorbar(
            scale,
            ax=self.axes,
            shrink=0.6,
            pad=0.02,
            aspect=30,
            label=plain(described["title"]["text"]),
        )
        if "tickvals" in described:
            bar.set_ticks(described["tickvals"], labels=described["ticktext"])
        bar.ax.spines[:].set_visible(False)
        return [each if isinstance(each, str) else scale.to_rgba(each) for each in marker["color"]]

    def _markers(self, x: np.ndarray, y: np.ndarray, marker: dict[str, Any], clip: bool) -> Any:
        fills, outline, drawn = self._fills(marker, len(x)), marker.get("line", {}), None
        symbols, sizes = (
            _each(marker.get(name, usual), len(x))
            for name, usual in (("symbol", "circle"), ("size", 6))
        )
        for at, (symbol, size, fill) in enumerate(zip(symbols, sizes, fills, strict=True)):
            (drawn,) = self.axes.plot(
                x[at],
                y[at],
                marker=_MARKERS[symbol.removesuffix("-open")],
                markersize=size * self.points,
                linestyle="",
                markerfacecolor="white" if symbol.endswith("-open") else fill,
                markeredgecolor=outline.get("color", fill),
                markeredgewidth=outline.get("width", 0) * self.points,
                clip_on=clip,
                in_layout=bool(np.isfinite(x[at])),
                zorder=self.order,
            )
        return drawn

    def _texts(self, x: np.ndarray, y: np.ndarray, trace: Trace) -> None:
        places = _each(trace.get("textposition", "middle center"), len(x))
        sizes = _each(trace.get("marker", {}).get("size", 0), len(x))
        font = max(trace.get("textfont", {}).get("size", 13) * self.points * 0.92, SMALLEST_TEXT)
        for at, (words, place, size) in enumerate(zip(trace["text"], places, sizes, strict=True)):
            vertical, horizontal = place.split()
            rise = {"top": 1, "middle": 0, "bottom": -1}[vertical]
            step = {"left": -1, "center": 0, "right": 1}[horizontal]
            radius = size * self.points / 2 + 1
            self.axes.annotate(
                plain(words),
                (x[at], y[at]),
                (0 if rise else step * radius, rise * radius),
                textcoords="offset points",
                ha=("center", "left", "right")[step],
                va=("center_baseline", "bottom", "top")[rise],
                fontsize=font,
                zorder=self.order + 0.5,
            )
