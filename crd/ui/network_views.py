"""The parts of the Network page."""

from typing import Any

import streamlit as st

from crd import plots
from crd.network.ties import nodes_per_cell
from crd.plots import descriptive
from crd.plots.descriptive import MOST_PARTNERS, MOST_POINTS
from crd.plots.layout import LABELLED_UP_TO
from crd.sharing import views
from crd.sharing.analysis import Analysis
from crd.ui import panels, show, state

# With its legend and controls, it fits a projector of 720 lines.
GRAPH_HEIGHT = 480


def graph(analysis: Analysis) -> None:
    panels.wave_slider(analysis)
    shown, fit = views.scene_of(analysis), panels.colouring_fit(analysis)
    with show.explained():
        show.figure(
            views.network(analysis, GRAPH_HEIGHT, fit),
            "Network graph",
            lambda: shown.ties.table(shown.drawn_rows),
            views.network_caption(analysis, fit),
        )


def matrix(analysis: Analysis) -> None:
    show.section("Every count")
    shown = views.scene_of(analysis)
    left, right = st.columns([1, 2], gap="medium")
    names = panels.measure_names(analysis, shown.whole.measures)
    order = left.selectbox(
        "Sort the nodes by",
        names,
        None,
        format_func=names.__getitem__,
        placeholder="Id",
        help="Largest first, or grouped by category.",
        key=state.local("order"),
        persist_state="session",
    )
    with right:
        panels.wave_slider(analysis, "matrix_wave")
    rows, columns = map(len, shown.whole.axes(order))
    down, across = nodes_per_cell(rows), nodes_per_cell(columns)
    # A little taller, if every row can then be named.
    height = max(520, 13 * rows + 110) if rows <= LABELLED_UP_TO else 520
    under = "The palest cells are zeros, and a darker blue is a larger count."
    under += f" Each cell is the mean over {down} × {across} nodes." * (down * across > 1)
    show.figure(
        plots.matrix(analysis.network, order=order, height=height, **views.showing(analysis)),
        "Matrix",
        lambda: descriptive.matrix_table(shown, order),
        under,
    )


def totals(analysis: Analysis) -> None:
    shown = views.scene_of(analysis)
    both = shown.ties.structure.reciprocal
    show.section("Sent against received" if both else "Each node’s total")
    show.figure(
        plots.totals(analysis.network, **views.showing(analysis)),
        "Node totals",
        lambda: descriptive.totals_table(shown),
        "Each dot is a node." + " Above the line, it received more than it sent." * both,
    )


def reciprocity(analysis: Analysis, place: Any) -> bool:
    """Returns whether there was anything to draw in `place`."""
    found = views.scene_of(analysis).ties
    if reason := descriptive.why_no_return(found):
        show.caption(f"There is no figure of one direction against the other. {reason}")
        return False
    under = (
        "Larger dots hold more pairs. On the line, the two directions are equal. The axes are "
        "square roots."
    )
    under += f" Only the {MOST_POINTS:,} commonest combinations are drawn." * (
        len(found.both_directions) > MOST_POINTS
    )
    with place:
        show.section("One way against the other")
        show.figure(
            plots.reciprocity(analysis.network, **views.showing(analysis)),
            "Both directions",
            lambda: found.both_directions,
            under,
        )
    return True


def one_node(analysis: Analysis) -> None:
    show.section("One node’s ties")
    shown = views.scene_of(analysis)
    ids, sides = shown.ties.nodes.index, shown.ties.sides
    # By side and id: two sides may share ids, and a subset moves the positions.
    nodes = {(int(shown.receives[at]), ids[at]): at for at in shown.whole.by_id}

    def name(node: tuple[int, str]) -> str:
        label = shown.naming.node(node[1])
        asides = [node[1]] * (label != node[1]) + ([sides.names[node[0]]] if sides else [])
        return f"{label} ({', '.join(asides)})" if asides else label

    side, node = st.selectbox(
        "Node",
        sorted(nodes, key=lambda each: each[0]),
        format_func=name,
        help="Type to search.",
        key=state.local("node"),
        persist_state="session",
        width=320,
    )
    partners = shown.ties.of_node(node, side if sides else None)
    if not shown.ties.present[nodes[side, node]]:
        show.notice("This node is absent from this wave.")
    elif partners.empty:
        show.notice("This node has no tie with a count above zero.")
    else:
        role = ("sender", "receiver")[side] if sides else None
        under = f"The {MOST_PARTNERS} strongest of {len(partners):,} partners."
        show.figure(
            plots.node_ties(analysis.network, node, role=role, **views.showing(analysis)),
            "Partners",
            lambda: partners,
            under * (len(partners) > MOST_PARTNERS),
        )
