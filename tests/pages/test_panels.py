import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.template import Context, Template
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from scoring.files.tables import read_tables
from scoring.models.panels import Expert, Panel
from scoring.models.responses import Comparison
from scoring.presets import load_preset
from scoring.services.systems import editing, editing_tree, publishing, versions
from scoring.services.weighing import adoption, delphi, panel_failures, panel_seats, panels
from scoring.services.weighing.panel_tally import tally
from tests import builders, panelling
from tests.panelling import CIRCULAR, FALLING, RISING, SHAKY, due, enter, seat


@pytest.fixture
def admin(cast, client_of):
    client = client_of(cast.admin)
    client.cookies.load({"django_language": "en"})
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    return client


@pytest.fixture
def panel(cast):
    return panelling.panel(cast)


def url(name, panel, *more):
    return reverse(f"panels:{name}", args=[panel.pk, *more])


def upload(admin, panel, content, name="import", **fields):
    return admin.post(url(name, panel), {"file": SimpleUploadedFile("table", content), **fields}, follow=True)


def liu_and_suns_table():
    """Their table 1 as printed: a row per expert, a12 to a56, and ranges such as 0.4-0.67."""
    rows = [["No", *(f"a{i}{j}" for i in range(1, 7) for j in range(i + 1, 7))]]
    for number, judgement in enumerate(load_preset("liu")["tree"]["children"][0]["judgements"], 1):
        rows.append([str(number), *(f"{low:g}-{high:g}" for low, high in judgement["upper"])])
    return "\n".join(map(",".join, rows)).encode()


def test_liu_and_suns_experts_show_the_papers_clusters_and_weights(cast, admin):
    panel = panelling.panel(cast, builders.draft(cast, "liu"), nodes=None)
    page = upload(admin, panel, liu_and_suns_table(), node="U1").text
    assert re.findall(r"<dt>Cluster \d</dt><dd>(.*?)</dd>", page) == ["E1, E4", "E2", "E3, E5, E6, E7, E8, E10", "E9"]
    shares = [1 / 21, 1 / 42, 1 / 7, 1 / 21, 1 / 7, 1 / 7, 1 / 7, 1 / 7, 1 / 42, 1 / 7]
    assert re.findall(r"data-share>(.*?)<", page) == [f"{share:.1%}" for share in shares]
    assert "Threshold 0.995" in page


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_an_export_imports_again_with_the_same_weights(cast, admin, language):
    admin.cookies.load({"django_language": language})
    admin.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    source, target = (panelling.panel(cast, builders.draft(cast, "liu"), nodes=None) for _ in range(2))
    upload(admin, source, liu_and_suns_table(), node="U1")
    enter(cast, source, "U5", agreed="0.33 - 2", Ann=CIRCULAR)
    upload(admin, target, admin.get(url("export", source)).content)

    def contents(panel):
        return [[(str(matrix), matrix.state, matrix.cells) for matrix in each.matrices] for each in tally(panel).nodes]

    assert contents(target) == contents(source)
    assert sum(map(len, contents(target))) == 12


def test_the_export_holds_every_round_with_repairs_beside_the_answers(cast, admin, panel):
    enter(cast, panel, Ann=SHAKY, Bo=FALLING)
    panel_failures.repair_failing(actor=cast.admin, panel=panel)
    builders.run_jobs()
    delphi.open_round(actor=cast.admin, panel=panel, due_on=due())
    enter(cast, panel, replace=True, Bo=RISING)
    sheets = {sheet.name: sheet.rows[1:] for sheet in read_tables(admin.get(url("export", panel)).content)}
    assert sheets["Judgements"] == [["Bo", None, None, *RISING.split()]]
    assert [(row[0], row[5]) for row in sheets["All answers"] if row[2] == "E2 Bo"][::3] == [(1, "2"), (2, "1/2")]
    assert all(row[6] for row in sheets["All answers"] if row[2] == "E1 Ann")
    assert sheets["Consistency"][0][7] < 0.1 < sheets["Consistency"][0][6]
    assert [row[3] for row in sheets["Weights"] if row[0] == 2] == pytest.approx([1 / 7, 2 / 7, 4 / 7])
    assert "57.1%" in admin.get(url("workings", panel), {"round": 1}).text
    assert "Round 2" in admin.get(url("rounds", panel)).text


def test_the_table_template_lists_the_experts_and_imports_once_filled_in(cast, admin, panel):
    task = panelling.assign(cast, panel, "Ann", organisation="North")
    header, row = read_tables(admin.get(url("template", panel)).content)[0].rows
    lines = [",".join(f'"{cell or ""}"' for cell in cells) for cells in (header, [*row[:3], *FALLING.split()])]
    upload(admin, panel, "\n".join(lines).encode())
    assert [matrix.seat.assignment for matrix in tally(panel).nodes[0].usable] == [task]


def test_nothing_is_saved_from_a_faulty_file(admin, panel):
    page = upload(admin, panel, b"Expert,G/X,G/Y,X/Y\nAnn,2,4,2\nBo,0,4,x").text
    assert "Cell B3" in page
    assert "Cell D3" in page
    assert not Comparison.objects.exists()
    assert not Expert.objects.filter(name="Ann").exists()


def test_an_agreed_matrix_is_typed_uploaded_and_withdrawn(admin, panel):
    page = admin.post(url("agreed", panel), {"action": "type", "G/X": "2~3", "G/Y": "nan", "X/Y": "10"}).text
    assert page.count("is-invalid") == 2
    assert 'value="2~3"' in page
    assert "do not link all items" in admin.post(url("agreed", panel), {"action": "type", "G/X": "2"}).text
    admin.post(url("agreed", panel), {"action": "type", "G/X": "2", "G/Y": "", "X/Y": "2"})
    assert tally(panel).nodes[0].result.weights == pytest.approx([4 / 7, 2 / 7, 1 / 7])
    assert "Cell C2" in upload(admin, panel, b",G,X,Y\nG,1,2,4\nX,3,1,2\nY,,,1", "agreed", action="upload").text
    upload(admin, panel, b",Y,X,G\nY,1,2,4\nX,,1,2\nG,,,1", "agreed", action="upload")
    assert tally(panel).nodes[0].result.weights == pytest.approx([1 / 7, 2 / 7, 4 / 7])
    admin.post(url("agreed", panel), {"action": "withdraw"})
    assert tally(panel).blocked


def test_an_admin_opens_a_panel_assigns_and_adopts(cast, admin):
    draft = builders.draft(cast, definition=panelling.definition())
    opened = admin.post(url("open", draft), {"due_on": due(), "on_failure": "return", "nodes": ["R"]}, follow=True)
    panel, staff = Panel.objects.get(), Expert.objects.get(user=cast.expert)
    assert opened.redirect_chain[-1][0] == url("assign", panel)
    page = admin.post(url("assign", panel), {"experts": [staff.pk], "name": "Ann", "nodes": ["R"]}, follow=True).text
    assert re.search(r"no usable matrix:\s*<strong>R Item R", page)
    assert url("adopt", panel) not in page
    assert "/#" in admin.get(url("seat", panel, seat(panel, "Ann").pk)).text

    enter(cast, panel, Ann=FALLING)
    review = admin.get(url("adopt", panel))
    assert "+37.1" in review.text
    assert "E1 expert" in review.text
    page = admin.post(url("adopt", panel), {"seen": review.context["seen"]}, follow=True).text
    assert reverse("systems:publish", args=[draft.pk]) in page
    panelling.add_leaf(cast, panel)
    page = admin.get(url("detail", panel)).text
    assert "The draft changed after adoption" in page
    assert reverse("systems:publish", args=[draft.pk]) not in page


def test_a_later_version_offers_the_last_panels_experts(cast, admin, panel):
    enter(cast, panel, Ann=FALLING)
    panels.close(actor=cast.admin, panel=panel)
    first = publishing.publish(actor=cast.admin, version=panel.version)
    second = versions.create_draft(actor=cast.admin, definition=first.definition, system=first.system)
    assert "Carry over the experts" in admin.get(url("open", second)).text
    admin.post(url("open", second), {"due_on": due(), "on_failure": "return", "nodes": ["R"], "carry_over": "on"})
    assert len(tally(second.panel).nodes[0].usable) == 1


def test_a_later_version_leads_admins_to_the_panel_and_offers_its_agreed_matrix(cast, admin, client_of, panel):
    enter(cast, panel, agreed=FALLING)
    first = publishing.publish(actor=cast.admin, version=adoption.adopt(actor=cast.admin, panel=panel).version)
    second = editing.start_from_version(actor=cast.admin, version=first)

    def leads_there(client, version):
        return f"{url('workings', panel)}?node=R" in client.get(reverse("systems:detail", args=[version.pk])).text

    assert leads_there(admin, first)
    assert leads_there(admin, second)
    assert not leads_there(client_of(cast.officer), first)
    later = panelling.panel(cast, second)
    panelling.edit(cast, later, editing_tree.add_node, parent="R", node=panelling.leaf("Z"))
    form = admin.get(url("agreed", later)).context["typed"]
    assert [field.value() for field in form] == ["2", "4", "", "2", "", ""]


def test_the_workings_say_who_was_dropped_and_why_and_what_is_disputed(cast, admin, panel):
    enter(cast, panel, Ann=FALLING, Bo=FALLING, Cy=RISING, Di=SHAKY, Ed=FALLING)
    panel_seats.leave_out(actor=cast.admin, assignment=seat(panel, "Ed"), reason="Owns a <borrower>")
    rules = {"scale": 9, "priority": "eigen", "ri": "saaty-1980", "interval": "midpoint", "repaired": "matrix"}
    address = re.search(r'href="([^"]*)">Change the rules', admin.get(url("weights", panel)).text)[1]
    for revision, group in enumerate(["cluster", "filter"]):
        saved = admin.post(address, {**rules, "group": group, "threshold": "0.99", "revision": revision})
        assert saved.url == url("weights", panel)
    page = admin.get(url("workings", panel)).text
    # Cy is sqrt(6)/7 = 0.35 from each of the other two, so falls short by 0.35 / (3 - 0.35).
    assert "Dropped as an outlier: deviation 0.132 is above 0.05" in page
    assert "Fails the consistency test" in page
    assert "Owns a &lt;borrower&gt;" in page
    assert re.search(r'id="disputed".*?<td class="name">(.*?)<', page, re.DOTALL)[1] == "Item G / Item Y"


def test_links_are_emailed_once_and_reminders_go_to_the_awaited(cast, admin, panel, mailoutbox):
    for name in ("Ann", "Bo"):
        panelling.assign(cast, panel, name, email=f"{name}@example.com")
    panelling.assign(cast, panel, "Cy")
    assert "no working link: Cy" in admin.post(url("email", panel), follow=True).text
    admin.post(url("email", panel))
    enter(cast, panel, Ann=FALLING)
    admin.post(url("email", panel), {"remind": ""})
    assert [mail.to[0] for mail in mailoutbox] == ["Ann@example.com", "Bo@example.com", "Bo@example.com"]


def test_mail_that_only_went_to_the_console_is_not_called_sent(cast, admin, panel, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.console.EmailBackend"
    panelling.assign(cast, panel, "Ann", email="ann@example.com")
    page = admin.post(url("email", panel), follow=True).text
    assert "No mail server is set up" in page
    assert "Emails sent" not in page


def test_an_experts_page_changes_their_nodes_returns_and_leaves_out(cast, admin):
    panel = panelling.panel(cast, nodes=None)
    enter(cast, panel, Ann=FALLING)
    address = url("seat", panel, seat(panel, "Ann").pk)
    admin.post(address, {"action": "nodes", "nodes": ["R", "G"]})
    admin.post(address, {"action": "return", "note": "Also G, please."})
    assert "is-invalid" in admin.post(address, {"action": "leave_out", "reason": " "}).text
    admin.post(address, {"action": "leave_out", "reason": "No reply"})
    task = seat(panel, "Ann")
    assert (task.nodes, task.return_note, task.left_out_because) == ([], "Also G, please.", "No reply")


def test_the_directory_adds_finds_and_refuses_a_double(admin):
    entry = {"name": "Ann", "organisation": "North", "is_active": "on"}
    admin.post(reverse("panels:add_expert"), entry)
    assert "already listed" in admin.post(reverse("panels:add_expert"), entry).text
    assert [each.name for each in admin.get(reverse("panels:experts"), {"q": "nor\0"}).context["page"]] == ["Ann"]


@pytest.mark.parametrize("name", ["detail", "weights", "workings", "rounds", "adopt", "settings", "export", "import"])
def test_pages_survive_the_loss_of_the_panels_nodes(cast, admin, name):
    panel = panelling.panel(cast, nodes=["G"])
    enter(cast, panel, "G", Ann="2")
    definition = panelling.definition()
    definition["tree"]["children"][0] = panelling.leaf("G")
    versions.save_draft(actor=cast.admin, version=panel.version, definition=definition, revision=None)
    assert admin.get(url(name, panel)).status_code == 200


def test_more_experts_cost_no_more_queries(cast, admin, panel):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for name in ("detail", "weights", "workings"):
                admin.get(url(name, panel))
        return len(made)

    enter(cast, panel, Ann=FALLING, Bo=RISING)
    few = queries()
    enter(cast, panel, Cy=FALLING, Di=RISING, Ed=SHAKY)
    panelling.assign(cast, panel, "Flo", user=builders.user("flo", "expert", None))
    assert queries() <= few


def test_the_home_card_lists_open_panels_with_what_needs_doing(cast, panel):
    enter(cast, panel, Ann=FALLING, Bo=CIRCULAR)
    card = Template("{% load panel_tags %}{% open_panels %}")
    assert "Failing matrices: 1" in card.render(Context())
    panels.close(actor=cast.admin, panel=panel)
    assert "No panel is taking answers" in card.render(Context())
