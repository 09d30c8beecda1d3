import pytest

from scoring.files.cases import read_answers, read_case, walk_document
from scoring.files.stored_answers import AnswerStack, carried_over
from scoring.methods.rating import rate, rate_many
from scoring.presets import PRESET_KEYS, load_example, load_preset
from tests.histories import system_document


@pytest.mark.parametrize("preset", PRESET_KEYS)
def test_stacked_answers_rate_as_each_does_alone(preset):
    system, full = read_case(load_preset(preset)).system, load_example(preset)["answers"]
    first, *others = full
    fewer_experts = {
        code: {"scores": each["scores"][:1]} if each.get("scores") else each for code, each in full.items()
    }
    rows = [
        full,
        {code: full[code] for code in others[::2]},
        {**full, first: {"counted_as_worst": True}},
        fewer_experts,
    ]
    facts = [None, {}, {cap.fact: cap.at_least for cap in system.caps}, {}]
    stack = AnswerStack(system, 4)
    stack.put(slice(0, 1), rows[:1], facts[:1])
    stack.put(slice(1, 9), rows[1:], facts[1:])
    together = rate_many(stack.case())
    alone = [rate(read_answers(system, *row)) for row in zip(rows, facts, strict=True)]
    assert together.score.tolist() == pytest.approx([result.score for result in alone])
    assert [system.grades[place] for place in together.grade] == [result.grade for result in alone]


def test_an_answer_is_carried_over_only_while_it_means_the_same():
    changed = system_document(values=[100, -100])
    nodes = {node["code"]: node for node in walk_document(changed["tree"])}
    nodes["cover"]["levels"] = [6, 1]
    nodes["debt"]["source"] = {"kind": "ratio", "key": "debt_ratio"}
    del nodes["noise"]["levels"]
    assert carried_over(read_case(system_document()).system, read_case(changed).system) == {"cover", "growth"}
