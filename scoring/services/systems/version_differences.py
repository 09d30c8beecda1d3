"""What changed from one version of an index system to another."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from django.utils.translation import gettext as _

from scoring.files import figures, labels
from scoring.files.cases import walk_document
from scoring.methods.case import System
from scoring.methods.wording import Text
from scoring.models.indexes import IndexVersion

from . import editing_tree, versions
from . import version_wording as wording

Facts = dict[str, str]


@dataclass(frozen=True)
class Difference:
    place: str
    what: str
    before: str
    after: str


def between(earlier: IndexVersion, later: IndexVersion) -> list[Difference]:
    old, new = versions.load(earlier).system, versions.load(later).system
    return [
        *_changes(_("Whole system"), _general_facts(earlier), _general_facts(later)),
        *_part_changes(_grade_facts(old), _grade_facts(new)),
        *_part_changes(_node_facts(earlier, later), _node_facts(later, earlier), names={**old.nodes, **new.nodes}),
    ]


def _changes(place: str, old: Facts, new: Facts) -> Iterator[Difference]:
    for what in {**old, **new}:
        if old.get(what, "") != new.get(what, ""):
            yield Difference(place, what, old.get(what, ""), new.get(what, ""))


def _part_changes(
    old: Mapping[str, Facts], new: Mapping[str, Facts], names: Mapping[str, object] | None = None
) -> Iterator[Difference]:
    for key in {**new, **old}:
        place = str(names[key]) if names else _("Grade %(grade)s") % {"grade": key}
        if key not in old:
            yield Difference(place, _("Added"), "", _summary(new[key]))
        elif key not in new:
            yield Difference(place, _("Removed"), _summary(old[key]), "")
        else:
            yield from _changes(place, old[key], new[key])


def _summary(facts: Facts) -> str:
    shown = (_("Within"), _("Weight"), _("Source"), _("From score"), _("Master grade"))
    return "; ".join(f"{what}: {facts[what]}" for what in shown if facts.get(what))


def _both(text: Text) -> str:
    return " / ".join(dict.fromkeys(filter(None, (text.zh, text.en))))


def _general_facts(version: IndexVersion) -> Facts:
    system = versions.load(version).system
    return {
        _("Name"): _both(system.title),
        _("What it rates"): version.get_subject_display(),
        _("Description"): _both(Text.of(version.definition, "description")),
        _("Sources and notes"): _both(system.note),
        **wording.evaluation_facts(system.evaluation),
        **wording.weighting_facts(system),
        _("Minimum coverage"): wording.level_text(system.min_coverage, "percent"),
        _("Grade caps"): "; ".join(wording.cap_text(cap, system) for cap in system.caps),
    }


def _grade_facts(system: System) -> dict[str, Facts]:
    return {
        grade.key: {
            _("Name"): _both(grade.name),
            _("From score"): wording.exact(grade.start),
            _("Master grade"): grade.master,
            _("Lending advice"): wording.advice_text(grade),
        }
        for grade in system.grades
    }


def _node_facts(version: IndexVersion, other: IndexVersion) -> dict[str, Facts]:
    system, theirs = versions.load(version).system, versions.load(other).system
    weights = editing_tree.known_weights(version.definition)
    parents = {child.code: branch for branch in system.branches for child in branch.children}
    judged = {part["code"] for part in walk_document(version.definition["tree"]) if part.get("judgements")}
    described = {}
    for code, node in system.nodes.items():
        facts = described[code] = {_("Name"): _both(node.name), _("Guidance"): _both(node.guidance)}
        if code in parents:
            # Renaming a group does not move its children, so both sides show the same name for it.
            parent = parents[code]
            newer = theirs if other.number > version.number else system
            facts[_("Within")] = f"{newer.nodes.get(parent.code, parent)} ({parent.code})"
            facts[_("Weight")] = figures.percent(weights.get(code), 2)
        facts[_("Describes the borrower alone")] = _("Yes") if node.own else _("No")
        if node.children:
            shared = {child.code for child in theirs.nodes[code].children} if code in theirs.nodes else set()
            order = [child.code for child in node.children if child.code in shared]
            facts[_("Order of its items")] = ", ".join(order)
            facts[_("Weights come from")] = _("Experts' judgements") if code in judged else _("Typed weights")
        else:
            facts[_("Source")] = wording.source_text(node.source)
            facts[_("Levels and points")] = wording.levels_text(node)
            facts[_("If there is no answer")] = str(labels.MISSING_RULES[node.missing])
    return described
