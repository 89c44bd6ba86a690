"""The table of counts, the node tables and the pair covariates → one network and its questions."""

from dataclasses import replace

import pandas as pd

from crd.errors import CrdError
from crd.network import columns
from crd.network.questions import Unanswered
from crd.network.record import NetworkRecord
from crd.network.rows import noted
from crd.reading import direction, stacks
from crd.reading.doubts import doubts
from crd.reading.guessing import require_complete
from crd.reading.material import Material
from crd.reading.node_tables import (
    Nodes,
    members_of,
    node_frame,
    side_name,
)
from crd.reading.options import Options
from crd.reading.pair_tables import with_other_tables, with_pairs
from crd.reading.plans import Plan, settle
from crd.reading.remedies import remedied
from crd.reading.shapes import SEEN_TOGETHER, SHAPES
from crd.reading.sheets import Sheet
from crd.reading.table import Table
from crd.reading.weighing import Guess, weigh


def assemble(material: Material, options: Options) -> NetworkRecord:
    try:
        return _with_remedies(material, options)
    except CrdError as error:
        # The part of the file that was skipped may be the one that was meant.
        if material.skipped and not isinstance(error, Unanswered):
            raise CrdError(" ".join([str(error), *material.skipped])) from None
        raise


def _with_remedies(material: Material, options: Options) -> NetworkRecord:
    def build(changed: Options) -> NetworkRecord:
        return _with_direction(material, settle(material, changed), changed)

    plan = settle(material, options)
    try:
        return _shape_first(_with_direction(material, plan, options), plan)
    except Unanswered:
        raise
    except CrdError as error:
        if (network := remedied(error, build, options, plan)) is None:
            raise
        return network


def _shape_first(network: NetworkRecord, plan: Plan) -> NetworkRecord:
    """What is asked of a shape that is likely wrong would mislead under the right one."""
    for at, asked in enumerate(network.questions):
        if asked.option == "shape" and asked.recommended != plan.options.shape:
            return replace(network, questions=network.questions[: at + 1])
    return network


def _with_direction(material: Material, plan: Plan, options: Options) -> NetworkRecord:
    """Ties are directed unless the user or the file says otherwise. The result may cast doubt."""
    network = _built(material, plan, options)
    two_mode = network.sides or any(each.option == "two_mode" for each in network.questions)
    if plan.options.directed is not None or plan.main.directed is not None or two_mode:
        return _without_direction_notice(network)
    readings = direction.direction_readings(direction.Case(plan.main, plan.options, network))
    if len(readings) == 1:
        return network
    undirected = None
    if options.accept or len(network.pair_columns) > 1:
        try:
            both = replace(options, directed=False)
            undirected = _built(material, settle(material, both), both)
        except CrdError:
            # Some covariate differs between the two directions of a pair.
            return network
    guess = weigh(Guess(options), "directed", readings, "Do the ties have a direction?")
    if undirected is not None and not guess.options.directed:
        network = undirected
    network = noted(_without_direction_notice(network), *guess.notices)
    return replace(network, questions=(*network.questions, *guess.questions))


def _without_direction_notice(network: NetworkRecord) -> NetworkRecord:
    kept = (each for each in network.notices if "load the network as undirected" not in each)
    return replace(network, notices=tuple(kept))


def _built(material: Material, plan: Plan, told: Options) -> NetworkRecord:
    main, options = plan.main, plan.options
    require_complete(main, options)
    if options.directed is None:
        options = replace(options, directed=main.directed is not False)
    if options.shape == "matrix":
        _require_no_columns(main, options)
    tables = _node_tables(material, plan)
    nodes = _nodes(plan, tables)
    if plan.stack and plan.stack.option == "groups" and len(tables) != 1:
        ends = str(options.sender), str(options.receiver)
        main, nodes = stacks.kept_apart(main, ends, nodes, plan.stack.column)
    if plan.receivers is not None and options.two_mode is None:
        options = replace(options, two_mode=True)
    network = SHAPES[str(options.shape)].build(main, nodes, options)
    asked = {each.option for each in plan.guess.questions}
    network = replace(
        network,
        outcome=_outcome(network, plan, told),
        members=_members(network, plan),
        notices=(
            *material.skipped,
            *plan.guess.notices,
            *nodes.notices,
            *network.notices,
            *doubts(main, told, options, network),
        ),
        questions=(
            *plan.guess.questions,
            *(each for each in network.questions if each.option not in asked),
        ),
    )
    for name, found in material.pairs.items():
        sheets = [Sheet(table) for table in found]
        sheet = next((each for each in sheets if each.holds_pairs), sheets[0])
        network = with_pairs(network, sheet, name, told)
    members = plan.stack.members if plan.stack else [material.sheet(options.sheet)]
    used = [*tables, plan.receivers, *(each.table for each in members)]
    others = [each for each in material.sheets if each.table not in used]
    return with_other_tables(network, others, main, plan.stack, told)


def _require_no_columns(main: Table, options: Options) -> None:
    for name in ("layer", "wave", "period", "present"):
        if getattr(options, name):
            raise CrdError(
                f"{main.source} is a single matrix, so the option {name} does not apply. "
                "Give the file a sheet for each wave or kind of tie, or list the pairs in rows."
            )


def _node_tables(material: Material, plan: Plan) -> list[Table]:
    """The node table; or one for each member of a stack, where each has its own."""
    if plan.nodes is None:
        return []
    if plan.stack is None:
        return [plan.nodes]
    tables = material.nodes or [each.table for each in material.sheets]
    alike = [
        each for each in tables if each.holds_nodes or list(each.cells) == list(plan.nodes.cells)
    ]
    one_each = not plan.nodes.holds_nodes and len(alike) == len(plan.stack.members)
    return stacks.own_tables(plan.stack, alike) or (alike if one_each else [plan.nodes])


def _nodes(plan: Plan, tables: list[Table]) -> Nodes:
    options, nodes = plan.options, Nodes()
    if plan.stack is not None and len(tables) > 1:
        nodes = stacks.joined_nodes(plan.stack, tables, options)
    elif tables:
        nodes = node_frame(tables[0], plan.used, options)
    if plan.receivers is not None:
        has_id = options.node_id and columns.find(options.node_id, plan.receivers.cells)
        other = node_frame(plan.receivers, plan.sides[1], replace(options, node_id=has_id or None))
        nodes = _with_receivers(nodes, other)
    if not plan.two_sided:
        return nodes
    one, two = (
        side_name(used.ids, table)
        for used, table in zip(plan.sides, (plan.nodes, plan.receivers), strict=True)
    )
    return replace(nodes, sides=(one, two) if one and two and one != two else plan.main.sides)


def _with_receivers(nodes: Nodes, other: Nodes) -> Nodes:
    """The builders take one name for the id column of both tables."""
    name, table = nodes.id_column or other.id_column, pd.DataFrame(other.table)
    if other.id_column not in (None, name):
        table = table.rename(columns={name: f"{name} (attribute)", other.id_column: name})
    return replace(nodes, id_column=name, receivers=table, notices=(*nodes.notices, *other.notices))


def _outcome(network: NetworkRecord, plan: Plan, told: Options) -> str:
    """With kinds of tie, the one that was asked for, or the matrix that would be read alone."""
    if network.layers is None:
        return network.outcome
    wanted = told.outcome
    if wanted is None and plan.stack and plan.stack.members[0].is_whole:
        members = [each.table.name for each in plan.stack.members]
        wanted = plan.stack.labels[members.index(str(plan.options.sheet))]
    return (wanted and columns.find(wanted, network.layers.names)) or network.outcome


def _members(network: NetworkRecord, plan: Plan) -> str:
    named = None if network.sides or plan.nodes is None else members_of(plan.nodes)
    seen = plan.options.shape in SEEN_TOGETHER
    return named or ("individuals" if seen else network.members)
