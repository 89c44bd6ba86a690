"""Material and options → a plan: the table of counts, its layout, and the node tables."""

from dataclasses import dataclass, replace
from itertools import chain

from crd.errors import CrdError, choose, listing
from crd.estimation.lazy import lazy
from crd.network import columns
from crd.network.ids import label
from crd.network.questions import Unanswered
from crd.reading import name_lists, sightings, stacks
from crd.reading.guessing import with_layout
from crd.reading.material import Material
from crd.reading.matrices import looks_like_matrix, matrix_ids, matrix_parts
from crd.reading.node_tables import Used, best_table, describes
from crd.reading.options import EACH_SHEET, NO_SHEET, Options
from crd.reading.sheets import Sheet, with_sheet
from crd.reading.stacks import Stack
from crd.reading.table import Table
from crd.reading.weighing import Guess


@dataclass(frozen=True, eq=False)
class Plan:
    """`main` holds the counts: one of the file's tables, or the members of `stack` end to end."""

    guess: Guess
    main: Table
    stack: Stack | None = None
    nodes: Table | None = None
    receivers: Table | None = None

    @property
    def options(self) -> Options:
        return self.guess.options

    @lazy
    def sides(self) -> tuple[Used, Used]:
        """Some of the ids of the senders, and of the receivers."""
        main, options = self.main, self.options
        if options.shape == "matrix":
            bare = matrix_parts(main)[1:] == (None, None)
            one, other = matrix_ids(main)[:: -1 if options.sender == "columns" else 1]
            return Used(frozenset(one), tuple(one), bare), Used(
                frozenset(other), tuple(other), bare
            )
        if options.shape == "sightings":
            order = tuple(sightings.individuals_of(main, options))
            return (
                Used(frozenset(order), order, not main.has_header and options.sender != "rows"),
            ) * 2
        if self.stack and all(each.unlabelled for each in self.stack.members):
            order = max((each.order for each in self.stack.members), key=len)
            if all(each.ids[0] == each.ids[1] for each in self.stack.members):
                return (Used(frozenset(order), order, unlabelled=True),) * 2
        if options.shape == "sighting_list" and options.sender:
            seen = frozenset(chain(*name_lists.members(main.sample[options.sender])))
            return Used(seen), Used(seen)
        one_column = options.shape in ("sighting_log", "nominations")
        receiver = options.sender if one_column else options.receiver
        senders, receivers = (
            frozenset(map(label, main.sample[end].unique().tolist() if end else ())) - {""}
            for end in (options.sender, receiver)
        )
        return Used(senders), Used(receivers)

    @property
    def two_sided(self) -> bool:
        told, (one, other) = self.options.two_mode, self.sides
        return one.ids.isdisjoint(other.ids) if told is None else told

    @property
    def used(self) -> Used:
        """The ids that the node table should hold."""
        one, other = self.sides
        apart = self.two_sided or (self.options.shape == "matrix" and one.ids.isdisjoint(other.ids))
        return one if apart else replace(one, ids=one.ids | other.ids)


def settle(material: Material, options: Options) -> Plan:
    """The plan with every guess filled in but the direction, which shows in the network."""
    if material.receivers and options.two_mode is None:
        options = replace(options, two_mode=True)
    guess, stack = _with_tables(Guess(options), material)
    main = material.sheet(guess.options.sheet).table
    if stack is not None:
        main = stacks.stacked(stack, guess.options)
        guess = guess.given(**{stack.option: stack.column})
        if stack.members[0].shape == "matrix":
            guess = guess.given(shape="edges", sender=None, receiver=None, outcome=None)
    guess = with_layout(guess, main, material.known_ids)
    if guess.options.shape == "matrix" and guess.options.outcome is None:
        several = sum(map(looks_like_matrix, material.tables)) > 1 and "." not in main.name
        guess = guess.given(outcome=main.name if several else "count")
    guess = guess.given(absent=guess.options.absent or "zero")
    return _with_node_tables(Plan(guess, main, stack), material)


def _with_tables(guess: Guess, material: Material) -> tuple[Guess, Stack | None]:
    """Choose one table, or else all the tables of its kind."""
    options, sheets = guess.options, material.sheets
    by_name = [each.table.name for each in sheets if len(sheets) > 1 and each.shape == "matrix"]
    if (
        options.sheet is None
        and options.outcome
        and (named := columns.find(options.outcome, by_name))
    ):
        guess = guess.given(sheet=named)
    chosen = with_sheet(guess, sheets)
    best = next((each.recommended for each in chosen.questions), chosen.options.sheet)
    members = stacks.family(material.sheet(best), sheets)
    described = [each for each in material.node_candidates(best) if len(each.cells) > 3]
    known = {name for table in (members[0].table, *described) for name in table.cells}
    if stack := stacks.asked_for(members, options, known):
        return guess.given(sheet=best), stack
    if guess.options.sheet is not None or len(members) == 1 or "sheet" in options.declined:
        return chosen, None
    role = stacks.likely_role(members, sheets)
    if role is None or getattr(options, role[0]) is not None:
        return chosen, None
    question = stacks.stack_question(members, role)
    if options.accept:
        stack = Stack(members, role[0], stacks.ROLES[role[0]][0])
        return guess.given(sheet=best), stack
    if not members[0].is_whole:
        raise Unanswered(
            f"{listing((each.table.name for each in members), 4)} each look like a table of "
            "counts. Say which to use (the option sheet), or take them together with "
            f'{role[0]}="{EACH_SHEET}".',
            question,
        )
    return replace(chosen, questions=(question,)), None


def _with_node_tables(plan: Plan, material: Material) -> Plan:
    options = plan.options
    members = [each.table for each in plan.stack.members] if plan.stack else []
    candidates = [each for each in material.node_candidates(options.sheet) if each not in members]
    if material.nodes and not candidates:
        raise CrdError(
            f"{material.nodes[0].source} holds no table with a row for each node. Check the file."
        )
    if not (candidates or material.receivers):
        return replace(plan, guess=plan.guess.given(node_sheet=_named(options, candidates)))
    receivers = _receivers(plan, material, candidates) if plan.two_sided else None
    candidates = [each for each in candidates if each is not receivers]
    if options.node_sheet is None:
        own = [each for each in candidates if each.holds_nodes]
        own = own or (stacks.own_tables(plan.stack, candidates) if plan.stack else [])
        found = own[0] if own else best_table(candidates, plan.used, given=bool(material.nodes))
        name = NO_SHEET if found is None else found.name
    else:
        name = _named(options, candidates)
    nodes = next((each for each in candidates if each.name == name), None)
    return replace(plan, guess=plan.guess.given(node_sheet=name), nodes=nodes, receivers=receivers)


def _named(options: Options, candidates: list[Table]) -> str:
    if options.node_sheet:
        choose({table.name: table for table in candidates}, options.node_sheet, "node table")
    return options.node_sheet or NO_SHEET


def _receivers(plan: Plan, material: Material, candidates: list[Table]) -> Table | None:
    """The table given as such, or else one that describes the receivers and not the senders."""
    senders, receivers = plan.sides
    if material.receivers:
        if all(
            describes(each, senders) and not describes(each, receivers)
            for each in material.receivers
        ):
            raise CrdError(
                f"{material.receivers[0].source} describes the senders, not the receivers. Give it "
                "as the node table, or exchange the senders and the receivers."
            )
        tables = [table for table in material.receivers if not Sheet(table).holds_pairs]
        return best_table(tables or material.receivers, receivers, given=True)
    others = [each for each in candidates if each.name != plan.options.node_sheet]
    declared = (each for each in others if each.holds_receivers)
    fitting = (
        each for each in others if describes(each, receivers) and not describes(each, senders)
    )
    return next(declared, None) or next(fitting, None)
