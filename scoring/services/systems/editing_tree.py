"""Changes to a draft's tree. Each takes a definition and returns a changed copy.

Weights and judgements are stored by position, so they follow their nodes here. A newcomer's are null, never made up.
"""

import copy
from collections.abc import Mapping
from typing import Any

from scoring.files.cases import Document, inspect_case, walk_document
from scoring.files.cases.judgements import cells_by_pair, upper_from
from scoring.methods.limits import MAX_CHILDREN, MAX_LEVELS, MAX_NODES
from scoring.methods.weights import weigh_tree
from scoring.methods.wording import Refusal, Text


def is_group(node: Document) -> bool:
    return isinstance(node.get("children"), list)


def name_of(node: Document) -> Text:
    return Text.of(node, "name") or Text(node["code"])


def path_to(definition: Document, code: str) -> list[Document]:
    """The nodes from the root down to this one."""
    paths = [[definition["tree"]]]
    while paths:
        path = paths.pop()
        if path[-1]["code"] == code:
            return path
        paths += [[*path, child] for child in path[-1].get("children") or ()]
    raise Refusal("The index system has no indicator %(node)s.", node=code)


def assign(part: Document, changes: Mapping[str, Any]) -> None:
    """Set these keys, leave out those that are blank, and keep all others."""
    for key, value in changes.items():
        if value is None or value is False or value in ("", [], {}):
            part.pop(key, None)
        else:
            part[key] = value


def update_node(definition: Document, code: str, changes: Mapping[str, Any]) -> Document:
    changed = copy.deepcopy(definition)
    assign(path_to(changed, code)[-1], changes)
    return changed


def add_node(definition: Document, parent: str, node: Document) -> Document:
    changed = copy.deepcopy(definition)
    if len(list(walk_document(changed["tree"]))) >= MAX_NODES:
        raise Refusal("An index system has at most %(limit)s groups and indicators.", limit=MAX_NODES)
    _append(path_to(changed, parent), node)
    return changed


def delete_node(definition: Document, code: str) -> Document:
    changed = copy.deepcopy(definition)
    parent, node = _with_parent(changed, code)
    _set_children(parent, [child for child in parent["children"] if child is not node])
    return changed


def move_node(definition: Document, code: str, parent: str) -> Document:
    """Put a node, with all below it, last in another group."""
    old_parent, node = _with_parent(definition, code)
    if old_parent["code"] == parent:
        return copy.deepcopy(definition)
    if any(each["code"] == parent for each in walk_document(node)):
        raise Refusal("A group cannot be moved into itself.")
    return add_node(delete_node(definition, code), parent, copy.deepcopy(node))


def shift_node(definition: Document, code: str, steps: int) -> Document:
    """Move a node up (negative) or down among its siblings."""
    changed = copy.deepcopy(definition)
    parent, node = _with_parent(changed, code)
    children = list(parent["children"])
    place = children.index(node)
    children.insert(max(place + steps, 0), children.pop(place))
    _set_children(parent, children)
    return changed


def type_weights(definition: Document, code: str, weights: Mapping[str, float]) -> Document:
    """Give a group's children these weights, by code, in place of any judgements."""
    codes = _codes(path_to(definition, code)[-1])
    if set(weights) != set(codes) or min(weights.values(), default=0) < 0 or not any(weights.values()):
        raise Refusal("Give each item a weight of zero or more, and at least one above zero.")
    return update_node(definition, code, {"weights": [weights[each] for each in codes], "judgements": None})


def known_weights(definition: Document) -> dict[str, float]:
    """Each node's weight among those of its siblings that have one. A node that still lacks its own is left out."""
    known = {definition["tree"]["code"]: 1.0}
    for group in filter(is_group, walk_document(definition["tree"])):
        part = {key: copy.deepcopy(group.get(key)) for key in ("code", "weights", "judgements")}
        part["children"] = [{"code": code} for code in _codes(group)]
        _set_children(part, [{"code": code} for code in _weighed(group)])
        system = inspect_case({**definition, "tree": part})[0].system
        try:
            known.update({code: weight for code, weight in weigh_tree(system).local.items() if code != group["code"]})
        except Refusal:
            continue
    return known


def destinations(definition: Document, code: str) -> list[list[Document]]:
    """The paths of the other groups that a node could be moved to."""
    parent, node = _with_parent(definition, code)
    barred = {parent["code"], *(each["code"] for each in walk_document(node))}
    groups = filter(is_group, walk_document(definition["tree"]))
    return [path_to(definition, group["code"]) for group in groups if group["code"] not in barred]


def _codes(group: Document) -> list[str]:
    return [child["code"] for child in group.get("children") or ()]


def _weighed(group: Document) -> list[str]:
    codes = _codes(group)
    if len(codes) < 2:
        return codes
    if group.get("weights"):
        return [code for code, weight in zip(codes, group["weights"], strict=True) if weight is not None]
    cells = [each for entry in group.get("judgements") or () for each in cells_by_pair(entry["upper"], codes).items()]
    compared = {code for pair, cell in cells if cell is not None for code in pair}
    return [code for code in codes if code in compared]


def _with_parent(definition: Document, code: str) -> tuple[Document, Document]:
    path = path_to(definition, code)
    if len(path) == 1:
        raise Refusal("The goal at the top of the tree cannot be moved or deleted.")
    return path[-2], path[-1]


def _height(node: Document) -> int:
    """An empty group needs a level for its future indicators."""
    return 1 + max(map(_height, node["children"]), default=1) if is_group(node) else 1


def _append(path: list[Document], node: Document) -> None:
    group = path[-1]
    if not is_group(group):
        raise Refusal("%(name)s is an indicator, so nothing can go below it.", name=name_of(group))
    if len(group["children"]) >= MAX_CHILDREN:
        raise Refusal(
            "%(name)s is full: a group holds at most %(limit)s items.", name=name_of(group), limit=MAX_CHILDREN
        )
    if len(path) + _height(node) > MAX_LEVELS:
        raise Refusal("The tree would be deeper than the limit of %(limit)s levels.", limit=MAX_LEVELS)
    _set_children(group, [*group["children"], node])


def _set_children(group: Document, children: list[Document]) -> None:
    old = _codes(group)
    group["children"] = children
    new = _codes(group)
    if min(len(old), len(new)) < 2:
        # An only child's weight is 1, which says nothing about its weight beside another.
        assign(group, {"weights": None, "judgements": None})
        return
    weights = _follow(group["weights"], old, new) if group.get("weights") else []
    judgements = [_follow_judgement(entry, old, new) for entry in group.get("judgements") or ()]
    assign(
        group,
        {
            "weights": weights if any(weight is not None for weight in weights) else None,
            "judgements": [entry for entry in judgements if any(cell is not None for cell in entry["upper"])],
        },
    )


def _follow(weights: list[Any], old: list[str], new: list[str]) -> list[Any]:
    by_code = dict(zip(old, weights, strict=True))
    return [by_code.get(code) for code in new]


def _follow_judgement(entry: Document, old: list[str], new: list[str]) -> Document:
    entry = {**entry, "upper": upper_from(cells_by_pair(entry["upper"], old), new)}
    repair = entry.pop("repair", None)
    # A repair answers one whole matrix, so it outlives a change of order only.
    if repair and set(old) == set(new):
        entry["repair"] = {**repair, "upper": upper_from(cells_by_pair(repair["upper"], old), new)}
        if repair.get("weights"):
            entry["repair"]["weights"] = _follow(repair["weights"], old, new)
    return entry
