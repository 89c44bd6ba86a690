"""What does it look like?"""

import streamlit as st

from crd import plots
from crd.network.ties import nodes_per_cell
from crd.plots.descriptive import MOST_PARTNERS, MOST_POINTS
from crd.plots.layout import drawing
from crd.sharing import views
from crd.sharing.analysis import outcome_ties
from crd.ui import navigation, panels, show, sidebar, state

navigation.require_frame()
analysis = sidebar.sidebar()
sidebar.header("Network")
network, ties = analysis.network, outcome_ties(analysis)

panels.graph_controls(analysis, list(st.columns(3, gap="medium")))
with show.explained():
    show.figure(
        views.network(analysis, 600),
        "Network graph",
        lambda: ties.table(drawing(ties).rows),
        views.network_caption(analysis),
    )

show.section("Every count")
order = st.selectbox(
    "Sort the nodes by",
    ties.measures,
    None,
    placeholder="Id",
    help="Largest first, or grouped by category.",
    key=state.local("order"),
    persist_state="session",
    width=320,
)
run = nodes_per_cell(network.n_nodes)
under = (
    "A stronger blue is a larger count."
    + f" Each cell is the mean over {run} × {run} nodes." * (run > 1)
)
show.figure(
    plots.matrix(network, ties.outcome, order=order), "Matrix", lambda: ties.matrix(order), under
)

left, right = st.columns(2, gap="large")
with left:
    show.section("Sent against received" if network.directed else "Each node’s total")
    under = (
        "Each dot is a node." + " Above the line, it received more than it sent." * network.directed
    )
    show.figure(plots.totals(network, ties.outcome), "Node totals", lambda: ties.totals, under)
if network.directed:
    with right:
        show.section("One way against the other")
        under = (
            "Larger dots hold more pairs. On the line, the two directions are equal. The axes "
            "are square roots."
        )
        under += f" Only the {MOST_POINTS:,} commonest combinations are drawn." * (
            len(ties.both_directions) > MOST_POINTS
        )
        show.figure(
            plots.reciprocity(network, ties.outcome),
            "Both directions",
            lambda: ties.both_directions,
            under,
        )

with st.container() if network.directed else right:
    show.section("One node’s ties")
    node = st.selectbox(
        "Node",
        network.nodes.index[ties.by_id],
        help="Type to search.",
        key=state.local("node"),
        persist_state="session",
        width=320,
    )
    partners = ties.of_node(node)
    if partners.empty:
        show.notice("This node has no tie with a count above zero.")
    else:
        under = f"The {MOST_PARTNERS} strongest of {len(partners):,} partners." * (
            len(partners) > MOST_PARTNERS
        )
        show.figure(
            plots.node_ties(network, node, ties.outcome), "Partners", lambda: partners, under
        )
