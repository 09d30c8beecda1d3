import csv
import datetime
import io

import openpyxl
import pytest
from django.utils import translation

from scoring.methods.wording import Refusal
from scoring.models.panels import Round
from scoring.models.responses import Comparison
from scoring.services.experts import answering, questionnaires
from tests import experts

ANSWERS = {"D5": "A: slightly more (3×)", "D6": "B: a touch more (2×)", "E6": "B: moderately more (4×)", "D7": "Skip"}
STORED = {("A", "B"): "3", ("A", "C"): ["1/4", "1/2"], ("B", "C"): None}


def upload(assignment, cells, blank=None):
    content = experts.filled_in(blank or questionnaires.write(assignment), cells)
    return questionnaires.upload(assignment=assignment, content=content)


def test_each_choice_in_the_drop_down_means_its_step(cast):
    seat = experts.seat(cast, experts.panel(cast, "AB", scale=5))
    workbook = openpyxl.load_workbook(io.BytesIO(questionnaires.write(seat)))
    assert workbook.worksheets[0].data_validations.dataValidation[0].formula1 == "'Choices'!$A$1:$A$10"
    found = []
    for (choice,) in workbook["Choices"].values:
        upload(seat, {"D5": choice})
        found.append(experts.check(seat).cells["A", "B"])
    assert found == ["5", "4", "3", "2", "1", "1/2", "1/3", "1/4", "1/5", None]


def test_a_download_in_chinese_comes_back_unchanged_in_english(cast):
    seat = experts.seat(cast)
    comparison = experts.answer(seat, [2.4567, ["1/4", "1/2"], None])
    with translation.override("zh-hans"):
        content = questionnaires.write(seat)
    assert questionnaires.upload(assignment=seat, content=content) == questionnaires.Uploaded(3, 0)
    assert experts.check(seat).revision == comparison.revision


def test_numbers_may_be_typed_and_replacements_are_counted(cast):
    seat = experts.seat(cast)
    experts.answer(seat, {("A", "B"): "9"})
    assert upload(seat, {"D5": 0.33, "D6": " ２～３ "}) == questionnaires.Uploaded(2, 1)
    assert experts.check(seat).cells == {("A", "B"): "1/3", ("A", "C"): ["2", "3"]}


@pytest.mark.parametrize(("encoding", "separator"), [("gb18030", ","), ("utf-16", "\t"), ("utf-8-sig", ";")])
def test_it_may_be_sorted_retitled_and_saved_as_text(cast, encoding, separator):
    seat = experts.seat(cast)
    filled = openpyxl.load_workbook(io.BytesIO(experts.filled_in(questionnaires.write(seat), ANSWERS)))
    rows, text = list(filled.worksheets[0].values), io.StringIO()
    csv.writer(text, delimiter=separator).writerows([["我的问卷"], [], *rows[:4], *rows[:3:-1]])
    questionnaires.upload(assignment=seat, content=text.getvalue().encode(encoding))
    assert experts.check(seat).cells == STORED


def test_every_fault_is_listed_and_nothing_is_saved(cast):
    seat = experts.seat(cast, experts.panel(cast, "ABCD", scale=5))
    cells = {"D5": 3, "D6": "a lot", "D7": 7, "D8": datetime.date(2026, 1, 3), "E9": 2, "D10": 2, "E10": "x"}
    with pytest.raises(Refusal) as refused:
        upload(seat, {**cells, "D11": 4, "H11": "#A|B", "D12": 2, "H12": "#A|Z"})
    expected = [
        "Cell D6 (Profit / Cash): “a lot” is not one of the choices",
        "Cell D7 (Profit / Item 4): 7 is outside this task's scale, from 1/5 to 5",
        "Cell D8 (Debt / Cash): Excel has turned what was typed into the date",
        "Cell D9 (Debt / Item 4): a range needs an answer at both",
        "Cell E10 (Cash / Item 4): “x” is not one of the choices",
        "Cell D11 (Profit / Debt): an earlier row answers the same question differently",
        "Cell D12 (#A|Z): this row is not among your questions",
    ]
    assert [str(fault)[: len(start)] for fault, start in zip(refused.value.messages, expected, strict=True)] == expected
    assert not Comparison.objects.exists()


def test_a_questionnaire_for_another_version_expert_or_round_is_refused(cast):
    seat = experts.seat(cast)
    other = experts.seat(cast, experts.panel(cast, definition={**experts.flat_system(), "title": "Other system"}))
    with pytest.raises(Refusal, match="is for “Other system v1”, but your task is for “Small system v1”"):
        upload(seat, ANSWERS, questionnaires.write(other))
    with pytest.raises(Refusal, match="another expert"):
        upload(seat, ANSWERS, questionnaires.write(experts.seat(cast, seat.panel)))
    earlier = questionnaires.write(seat)
    Round.objects.create(panel=seat.panel, number=2)
    with pytest.raises(Refusal, match="A new round"):
        upload(seat, ANSWERS, earlier)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [({}, "holds no answers"), ({"A3": None}, "not a CreditWeb"), ({"D4": "x"}, "one column headed")],
)
def test_a_blank_or_damaged_questionnaire_names_the_cause(cast, cells, cause):
    with pytest.raises(Refusal, match=cause):
        upload(experts.seat(cast), cells)


@pytest.mark.parametrize(
    ("preset", "typed", "stored", "wrong"),
    [("zhu", "85.5", 85.5, "85%"), ("luo", "较好", 1, 2), ("mou", 3.5, 3.5, 3.2), ("mou", "4 Very good", 4, "five")],
)
def test_a_score_sheet_takes_what_its_method_needs(cast, preset, typed, stored, wrong):
    sheet = experts.sheet(cast, preset)
    with pytest.raises(Refusal, match=r"^Cell C6 \("):
        upload(sheet, {"C5": typed, "C6": wrong})
    assert answering.scores_of(sheet) == {}
    upload(sheet, {"C5": typed, "C6": "Cannot judge"})
    first, second = answering.scored_leaves(answering.system_of(sheet))[:2]
    assert answering.scores_of(sheet) == {first.code: stored, second.code: None}
    assert upload(sheet, {}) == questionnaires.Uploaded(2, 0)
