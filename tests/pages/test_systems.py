from pathlib import Path
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template import Context, Template
from django.urls import reverse

from scoring.models.indexes import IndexVersion
from scoring.presets import PRESET_KEYS, load_preset
from scoring.services.systems import editing, editing_tree, impact, publishing, version_differences
from tests import builders

CASES = sorted((Path(__file__).parent.parent / "cases").glob("*.json"))


class Editor:
    def __init__(self, client, version):
        self.client, self.version = client, version

    def url(self, page, **query):
        return f"{reverse(f'systems:{page}', args=[self.version.pk])}?{urlencode(query)}"

    def get(self, page, **query):
        return self.client.get(self.url(page, **query))

    def post(self, page, data, **query):
        response = self.client.post(self.url(page, **query), {"revision": self.version.revision, **data}, follow=True)
        self.version.refresh_from_db()
        return response

    def shown(self, page, **query):
        """What a browser would post if nothing on the page were changed."""
        context, data = self.get(page, **query).context, {}
        forms = [context["formset"].management_form, *context["formset"]] if page in ("grades", "rules") else []
        for form in forms if page == "grades" else [*forms, context["form"]]:
            data.update({field.html_name: field.value() for field in form if field.value() not in (None, False)})
            data.update({field.html_name: "0" for field in form if field.value() == 0 and field.value() is not False})
            if rows := getattr(form, "rows", None):
                data["level"], data["point"] = zip(*rows, strict=True)
        return data

    def node(self, code):
        return editing_tree.path_to(self.version.definition, code)[-1]


@pytest.fixture
def admin(cast, client_of):
    return client_of(cast.admin)


@pytest.fixture
def editor(cast, admin):
    return Editor(admin, builders.draft(cast))


def test_a_preset_is_copied_into_a_draft(admin):
    response = admin.post(reverse("systems:new"), {"preset": "luo"}, follow=True)
    assert IndexVersion.objects.get(state="draft").definition == load_preset("luo")
    assert "Our choices" in response.text
    assert "(Luo and Chen) (2) v1" in admin.post(reverse("systems:new"), {"preset": "luo"}, follow=True).text
    assert "no preset named" in admin.post(reverse("systems:new"), {"preset": "none"}).text


@pytest.mark.parametrize("key", ["luo", "liu"])
def test_saving_pages_as_they_are_shown_changes_nothing(cast, admin, key):
    first = builders.published(cast, key)
    editor = Editor(admin, editing.start_from_version(actor=cast.admin, version=first))
    group = first.definition["tree"]["children"][0]
    nodes = [("node", {"node": node["code"]}) for node in (group, *group["children"][:4])]
    for page, query in [*nodes, *((page, {}) for page in ("about", "method", "weighting", "grades", "rules"))]:
        assert editor.post(page, editor.shown(page, **query), **query).redirect_chain, (page, query)
    assert version_differences.between(first, editor.version) == []
    assert editor.version.definition["tree"] == first.definition["tree"]


def test_percent_levels_are_typed_as_percent(editor):
    shown = editor.shown("node", node="U11")
    assert shown["level"] == ("50", "0")
    editor.post("node", {**shown, "level": ["7", "１４.５%", "", "60"], "point": ["0", "100", "", "20"]}, node="U11")
    assert (editor.node("U11")["levels"], editor.node("U11")["points"]) == ([0.07, 0.145, 0.6], [0, 1, 0.2])


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"level": ["1", "3", "2"]}, "only rise or only fall"),
        ({"level": ["1", "nan"]}, "Enter a number"),
        ({"level": ["1", "1e300"]}, "too large"),
        ({"level": ["1", "\x00"]}, "Enter a number"),
        ({"level": ["1"]}, "at least two levels"),
        ({"point": ["100", ""]}, "every level its points"),
        ({"point": ["120", "0"]}, "every level its points"),
        ({"kind": "formula", "formula": "net_proft / revenue"}, "Did you mean net_profit"),
        ({"kind": "formula", "formula": "revenue ** 2"}, "cannot have “*”"),
        ({"kind": "deal"}, "valid choice"),
        ({"ratio": ""}, "Choose one from the list"),
        ({"name": "", "name_en": ""}, "at least one language"),
        ({"revision": "7"}, "changed while you were editing"),
    ],
)
def test_a_bad_indicator_is_explained_and_what_was_typed_is_kept(editor, typed, words):
    response = editor.post("node", {**editor.shown("node", node="U11"), "guidance": "Typed words", **typed}, node="U11")
    assert words in response.text and "Typed words" in response.text
    assert editor.version.revision == 0


def test_the_curve_follows_what_is_typed_and_doubts_a_reversed_ratio(editor):
    page = editor.post("curve", {"kind": "ratio", "ratio": "debt_ratio", "level": ["80", "30"]}).text
    assert "30% → 0, 80% → 100" in page and "lower is usually better" in page


def test_an_added_indicator_blocks_publishing_until_weights_are_typed(editor):
    editor.post("add_indicator", {"name_en": "Tax record", "kind": "expert", "missing": "skip"}, node="U1")
    page = editor.post("publish", {}).text
    assert "Tax record has no weight" in page and editor.url("weights", node="U1") in page
    weights = {"weight_0": "50", "weight_1": "20", "weight_2": "10", "weight_3": "10"}
    assert "add up to 90%" in editor.post("weights", weights, node="U1").text
    editor.post("weights", {**weights, "weight_3": "20"}, node="U1")
    editor.post("publish", {})
    assert (editor.version.state, editor.node("U1")["weights"]) == ("published", [0.5, 0.2, 0.1, 0.2])
    assert "cannot change" in editor.post("weights", weights, node="U1").text


def test_nodes_are_reordered_moved_and_deleted(editor):
    editor.post("reorder", {"down": "U11"})
    editor.post("move", {"node": "U13", "to": "U2"})
    editor.post("delete_node", {"node": "U6"})
    assert [child["code"] for child in editor.node("U1")["children"]] == ["U12", "U11"]
    assert editor.node("U2")["children"][-1]["code"] == "U13"
    assert editor.node("U")["weights"] == [0.054, 0.203, 0.366, 0.109, 0.218]


def test_another_method_comes_with_its_scale_and_grade_bands(editor):
    shown = editor.shown("method", method="fuzzy")
    assert shown["values"] == "100; 80; 60; 40; 20"
    assert "one name for each" in editor.post("method", {**shown, "values": "9; 1"}, method="fuzzy").text
    editor.post("method", shown, method="fuzzy")
    assert [grade["from"] for grade in editor.version.definition["grades"]] == [92, 84, 72, 60, 48, 20]


def test_grades_are_added_in_order_and_repeats_are_refused(editor):
    shown = {**editor.shown("grades"), "form-TOTAL_FORMS": 8, "form-6-name": "A+", "form-6-advice": "lend-first"}
    assert "Two grades start here" in editor.post("grades", {**shown, "form-6-start": "0.8"}).text
    editor.post("grades", {**shown, "form-6-start": "0.7", "form-0-DELETE": "on"})
    assert [grade["name"] for grade in editor.version.definition["grades"]] == ["AA", "A+", "A", "BBB", "BB", "B"]


def test_a_threshold_does_not_outlive_its_panel_rule(editor):
    editor.post("weighting", {**editor.shown("weighting"), "group": "cluster"})
    assert "threshold" not in editor.version.definition["weighting"]


def test_a_draft_is_deleted_and_a_published_version_retired(cast, admin, editor):
    assert "was deleted" in admin.post(editor.url("delete"), {"revision": 0}, follow=True).text
    published = Editor(admin, builders.published(cast))
    published.post("retire", {})
    assert list(IndexVersion.objects.values_list("state", flat=True)) == ["retired"]


def test_caps_and_coverage_are_edited(editor):
    cap = {"form-TOTAL_FORMS": 2, "form-0-DELETE": "on", "form-1-fact": "unaudited", "form-1-grade": "A"}
    editor.post("rules", {**editor.shown("rules"), **cap, "min_coverage": "65"})
    caps = [{"fact": "unaudited", "at_least": 1, "grade": "A"}]
    assert editor.version.definition["rules"] == {"min_coverage": 0.65, "caps": caps}


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_plain_case_file_is_publishable_once_its_grades_are_mapped(admin, path):
    upload = SimpleUploadedFile(path.name, path.read_bytes())
    assert "They were left out" in admin.post(reverse("systems:import"), {"file": upload}, follow=True).text
    editor = Editor(admin, IndexVersion.objects.get())
    data = editor.shown("grades")
    for place, master in enumerate(["AAA", "AA", "A", "BBB", "BB", "B"][: len(editor.version.definition["grades"])]):
        data.update({f"form-{place}-master": master, f"form-{place}-advice": "decline"})
    editor.post("grades", data)
    assert [str(fault) for fault in publishing.faults(editor.version)] == []


def test_an_exported_workbook_imports_as_the_next_version(editor, admin):
    upload = SimpleUploadedFile("mine.xlsx", editor.get("export_workbook").content)
    admin.post(reverse("systems:import"), {"file": upload, "system": editor.version.system_id})
    assert editor.version.system.versions.get(number=2).definition == editor.version.definition
    assert "not valid JSON" in admin.post(reverse("systems:import"), {"file": SimpleUploadedFile("x", b"{")}).text


@pytest.mark.parametrize("key", PRESET_KEYS)
def test_an_officer_reads_a_published_version_without_the_editing_links(cast, client_of, key):
    reader = Editor(client_of(cast.officer), builders.published(cast, key))
    page = reader.get("detail").text
    assert "Sources and notes" in page and "add-indicator" not in page and "Draft the next version" not in page


def test_a_large_book_is_compared_in_the_background(cast, admin, monkeypatch):
    monkeypatch.setattr(impact, "INLINE_LIMIT", 0)
    first = builders.published(cast, "luo")
    rating = builders.rating(cast, first)
    editor = Editor(admin, editing.start_from_version(actor=cast.admin, version=first))
    editor.post("grades", {**editor.shown("grades"), "form-0-start": "80"})
    assert "runs in the background" in editor.get("publish").text
    assert "<progress" in editor.post("effect", {}).text
    builders.run_jobs()
    page = editor.get("publish").text
    assert "Migration table" in page and rating.enterprise.name in page and "81.26" in page


def test_the_home_card_lists_drafts_only(cast):
    builders.published(cast, "luo"), builders.draft(cast, "wu")
    card = Template("{% load system_tags %}{% draft_systems %}").render(Context())
    assert "Wu and Wang" in card and "Ready to publish" in card and "Luo" not in card
