"""From a case file's data to a `Case`."""

from itertools import pairwise, zip_longest

from scoring.methods import fuzzy, grey
from scoring.methods.case import Cap, Case, Evaluation, Grade, System, Weighting
from scoring.methods.consistency import DEFAULT_RI, RANDOM_INDEX
from scoring.methods.evaluate import METHODS
from scoring.methods.intervals import INTERVAL_RULES
from scoring.methods.panel import GROUP_RULES
from scoring.methods.priority import PRIORITIES
from scoring.methods.wording import Message, Refusal, Text

from .answers import read_facts
from .document import Document
from .fields import Fields, is_text, shown
from .tree import TreeReader

FORMAT = 1
SCALES = (5, 6, 9)
ADVICE = ("lend-first", "lend-share", "decline")
SUBJECTS = ("borrower", "deal")
CAP_FACTS = ("defaults_12m", "overdues_12m", "negative_equity", "unaudited")


def read_case(document: Document) -> Case:
    """The case, or a refusal that lists every fault."""
    case, faults = inspect_case(document)
    if faults:
        raise Refusal.listing(faults)
    return case


def inspect_case(document: Document) -> tuple[Case, list[Message]]:
    """As much of the case as can be read, and its faults. This is how an unfinished draft is shown."""
    faults: list[Message] = []
    top = Fields(document, Message("Case file"), faults)

    def section(key: str) -> Fields:
        return Fields(top.data.get(key), Message("Section “%(key)s”", key=key), faults)

    top.choice("format", (FORMAT,), FORMAT)
    if not top.require("tree"):
        raise Refusal.listing(faults)
    top.require("evaluation")
    evaluation = _read_evaluation(section("evaluation"))
    grades = _read_grades(top)
    rules = section("rules")
    trees = TreeReader(evaluation, faults)
    system = System(
        tree=trees.read(top.data["tree"], Message("Section “%(key)s”", key="tree")),
        weighting=_read_weighting(section("weighting")),
        evaluation=evaluation,
        grades=grades,
        caps=_read_caps(rules, grades),
        min_coverage=rules.fraction("min_coverage") or 0.0,
        title=top.text("title"),
        note=top.text("note"),
        subject=top.choice("subject", SUBJECTS, "borrower"),
    )
    return Case(system, trees.answers, read_facts(section("facts"))), faults


def _read_weighting(fields: Fields) -> Weighting:
    return Weighting(
        priority=fields.choice("priority", PRIORITIES, "eigen"),
        interval=fields.choice("interval", INTERVAL_RULES, "midpoint"),
        group=fields.choice("group", GROUP_RULES, "mean"),
        threshold=fields.fraction("threshold"),
        ri=fields.choice("ri", RANDOM_INDEX, DEFAULT_RI),
        scale=int(fields.choice("scale", SCALES, 9)),
        repaired=fields.choice("repaired", ("matrix", "weights"), "matrix"),
    )


def _read_evaluation(fields: Fields) -> Evaluation:
    if not fields.data:
        fields.require("values")
        return Evaluation()
    fields.require("method")
    method = fields.choice("method", METHODS, "weighted")
    values = fields.numbers("values")
    if len(values) < 2 or any(better <= worse for better, worse in pairwise(values)):
        found = shown(fields.data.get("values"))
        fields.fault(
            Message("“values” must be two or more numbers falling from best to worst, not %(found)s.", found=found)
        )
        values = (4.0, 3.0, 2.0, 1.0) if method == "grey" else Evaluation().values
    elif method == "grey" and len(values) != 4:
        fields.fault(Message("the grey method has four classes, so it needs four “values”."))
        values = (4.0, 3.0, 2.0, 1.0)
    names = list(zip_longest(fields.items("level_names"), fields.items("level_names_en"), fillvalue=""))
    if names and (len(names) != len(values) or not all(is_text(zh) and is_text(en) for zh, en in names)):
        fields.fault(Message("“level_names” must give one name for each of the “values”."))
        names = []
    return Evaluation(
        method=method,
        values=values,
        operator=fields.choice("operator", fuzzy.OPERATORS, "product-sum"),
        whitening=fields.choice("whitening", grey.WHITENINGS, "classic"),
        level_names=tuple(Text(zh, en) for zh, en in names),
    )


def _read_grades(top: Fields) -> tuple[Grade, ...]:
    top.require("grades")
    grades: list[Grade] = []
    for number, entry in enumerate(top.items("grades"), 1):
        fields = Fields(entry, Message("Section “grades”, entry %(number)s", number=number), top.faults)
        fields.require("name")
        fields.require("from")
        name, start = fields.text("name"), fields.number("from")
        if start is None or not name.zh:
            continue
        if any(grade.key == name.zh for grade in grades):
            fields.fault(Message("the name %(name)s is used twice.", name=name.zh))
        elif grades and start >= grades[-1].start:
            fields.fault(Message("%(name)s must start below %(better)s.", name=name, better=grades[-1].name), "grades")
        else:
            advice = fields.choice("advice", ADVICE, "")
            grades.append(Grade(name, start, fields.string("master"), advice, fields.fraction("share")))
    return tuple(grades)


def _read_caps(rules: Fields, grades: tuple[Grade, ...]) -> tuple[Cap, ...]:
    caps = []
    for number, entry in enumerate(rules.items("caps"), 1):
        fields = Fields(entry, Message("Section “caps”, entry %(number)s", number=number), rules.faults)
        fields.require("fact")
        fields.require("grade")
        fact = fields.choice("fact", CAP_FACTS, "")
        grade = fields.choice("grade", [grade.key for grade in grades], "")
        at_least = fields.number("at_least")
        if fact and grade:
            caps.append(Cap(fact, 1.0 if at_least is None else at_least, grade))
    return tuple(caps)
