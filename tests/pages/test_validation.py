import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import translation

from scoring.files.history import read_history
from scoring.files.history_template import history_template
from scoring.files.tables import read_tables
from scoring.files.workbooks import Table, write_tables
from scoring.models.validation import Validation
from scoring.presets import PRESET_KEYS
from scoring.services.systems import versions
from tests import builders
from tests.histories import draw_history, history_csv, system_document
from tests.validations import finished

# The defaults rank below 3 and 1½ of the 3 survivors, so the AUC is 0.75.
TABLE = "资产负债率,年度,是否违约\n50%,2022,否\n60%,2022,否\n60%,2023,是\n70%,2023,否\n90%,2023,是\n"


@pytest.fixture
def admin(cast, client_of):
    return client_of(cast.admin)


def upload(admin, version, table, **changes):
    data = {"version": version.pk, "source": "table", "horizon_months": 12, **changes}
    response = admin.post(reverse("validation:backtest"), {**data, "table": SimpleUploadedFile("历史.csv", table)})
    builders.run_jobs()
    return admin.get(response.url) if response.status_code == 302 else response


def test_an_uploaded_table_gives_a_page_and_a_workbook_with_the_same_figures(cast, admin):
    page = upload(admin, builders.published(cast), TABLE.encode("gb18030")).text
    assert "AUC<strong>0.750</strong>" in page
    assert "Too few to tell" in page
    assert "These indicators have no column" in page
    assert "That could be chance" in page
    assert 'aria-label="ROC curve"' in page

    record = Validation.objects.get()
    sheets = read_tables(admin.get(reverse("validation:export", args=[record.pk])).content)
    summary = dict(sheets[0].rows)
    assert (summary["AUC"], summary["Gini"], summary["Rows"], summary["Data"]) == (0.75, 0.5, 5, "历史.csv")
    assert [row[:3] for row in sheets[2].rows[1:]] == [["2022", 2, 0], ["2023", 3, 2]]
    assert admin.get(reverse("validation:table", args=[record.pk])).content == TABLE.encode("gb18030")
    assert admin.get(reverse("validation:list")).text.count("0.750") == 2


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.replace("年度", "备注"), "the column “备注” is unknown"),
        (TABLE.replace("70%", "很高"), "Cell A5, column “资产负债率”: “很高” is not a number"),
        (TABLE.replace(",是\n", ",否\n"), "has one outcome only"),
    ],
)
def test_a_faulty_table_is_refused_by_name(cast, admin, table, words):
    page = upload(admin, builders.published(cast), table.encode()).text
    assert words in page
    assert "Start again" in page


@pytest.mark.parametrize("horizon", ["nan", "1e99", "0", "\x00"])
def test_a_bad_horizon_is_an_error_at_its_field(cast, admin, horizon):
    response = upload(admin, builders.published(cast), TABLE.encode(), horizon_months=horizon)
    assert list(response.context["form"].errors) == ["horizon_months"]


@pytest.mark.parametrize("language", ["en", "zh-hans"])
@pytest.mark.parametrize("preset", PRESET_KEYS)
def test_the_template_is_read_back_once_it_is_filled_in(cast, preset, language):
    system = versions.load(builders.draft(cast, preset)).system
    with translation.override(language):
        table, notes = read_tables(history_template(system))
    values = [leaf.levels[0] if leaf.measured else system.evaluation.best for leaf in system.leaves]
    rows = [[1, "2024-12-31", "是", *values], [2, "2023-12-31", "no", *values]]
    filled = write_tables([Table(table.name, table.rows[0], rows), Table(notes.name, notes.rows[0], notes.rows[1:])])
    history = read_history(filled, system)
    assert (history.defaulted.tolist(), history.periods, history.warnings) == ([True, False], ["2024", "2023"], [])


@pytest.mark.parametrize("method", ["weighted", "fuzzy", "grey"])
def test_a_calibration_shows_and_exports_each_indicator(cast, admin, method):
    case, defaulted = draw_history(400, seed=1)
    del case.answers["board"]
    version = builders.draft(cast, definition=system_document(method))
    record = finished(cast, "calibration", version, history_csv(case, defaulted))
    page = admin.get(reverse("validation:detail", args=[record.pk])).text
    assert "Points of Interest cover before and after" in page
    assert "→ <strong>100</strong>" in page
    assert "55.6%" in page
    sheets = read_tables(admin.get(reverse("validation:export", args=[record.pk])).content)
    # The judgement gives the branches 1/3 and 2/3.
    assert [row[2] for row in sheets[1].rows[1:]] == pytest.approx([1 / 9, 1 / 9, 1 / 9, 5 / 9, 1 / 9])
    assert [row[3:] for row in sheets[2].rows[1:3]] == [[4, 100], [2, 0]]
    assert sheets[3].rows[0][-1] == "Proposed cut-off"


def test_a_version_without_a_backtest_says_so(cast, admin):
    version = builders.published(cast)
    page = admin.get(reverse("validation:list")).text
    assert "Not back-tested" in page
    assert f"{reverse('validation:backtest')}?version={version.pk}" in page
