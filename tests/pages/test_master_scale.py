import pytest
from django.urls import reverse

from scoring.methods.wording import Refusal
from scoring.models.indexes import MasterGrade
from scoring.services.borrowers import events
from scoring.services.systems import master_scale
from tests import builders
from tests.rating_steps import days_ago, small_version

START = "AAA AA A BBB BB B CCC CC C D"


@pytest.fixture
def post(cast, client_of):
    """Post to one of the scale's pages, and give the page that follows."""
    client = client_of(cast.admin)

    def send(route, grade=None, **data):
        arguments = [MasterGrade.objects.get(name=grade).pk] if grade else []
        return client.post(reverse(f"scale:{route}", args=arguments), data, follow=True).content.decode()

    return send


def scale():
    grades = list(MasterGrade.objects.all())
    assert [grade.rank for grade in grades] == list(range(len(grades)))
    return " ".join(grade.name for grade in grades)


def test_grades_are_added_renamed_moved_and_removed(post):
    post("add", name="A+", band="strong", above=MasterGrade.objects.get(name="A").pk)
    post("change", "CC", name="CC-", band="poor")
    post("move", "C", to="up")
    post("move", "AAA", to="down")
    post("remove", "BBB")
    assert scale() == "AA AAA A+ A BB B CCC C CC- D"


def test_seven_grades_plus_default_must_stay(post):
    post("remove", "C"), post("remove", "CC")
    assert "needs at least 7 grades plus default." in post("remove", "CCC")
    assert scale() == "AAA AA A BBB BB B CCC D"


def test_the_default_grade_stays_one_and_last(post):
    assert "always comes last" in post("move", "C", to="down")
    assert "always comes last" in post("move", "D", to="up")
    assert "already the best" in post("move", "AAA", to="up")
    post("remove", "D"), post("change", "D", name="D", band="poor"), post("change", "C", name="C", band="default")
    assert scale() == START
    assert MasterGrade.objects.get(band="default").name == "D"


def test_names_differ_in_any_case(post):
    assert "already has a grade" in post("change", "C", name="ccc", band="poor")


def test_a_grade_in_use_keeps_its_name_and_order_but_not_its_meaning(cast, post):
    small_version(cast)
    assert "Small v1 maps onto BB" in post("change", "BB", name="Ba", band="weak")
    assert "Small v1 maps onto BB" in post("remove", "BB")
    assert "their order cannot change" in post("move", "BB", to="up")
    post("change", "BB", name="BB", band="fair", meaning="关注")
    assert scale() == START
    assert MasterGrade.objects.get(name="BB").meaning == "关注"


def test_the_default_grade_keeps_its_name_while_a_borrower_holds_it(cast, post):
    events.record(actor=cast.officer, enterprise=builders.enterprise(cast), kind="default", date=days_ago(1))
    assert "Borrowers hold the grade D" in post("change", "D", name="X", band="default")


def test_only_an_admin_edits_the_scale(cast):
    with pytest.raises(Refusal, match="role"):
        master_scale.remove(actor=cast.approver, grade=MasterGrade.objects.get(name="C"))
