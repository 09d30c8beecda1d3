import json
import zipfile

import pytest

from tests.site import Site

pytestmark = pytest.mark.processes
# Read through Django's own serialiser, not through the code under test.
DUMP = """
import json
from django.apps import apps
from django.core import serializers
tables = {
    model.__name__: serializers.serialize("python", model._base_manager.order_by("pk"))
    for model in apps.get_app_config("scoring").get_models()
    if model.__name__ != "Worker"
}
print(json.dumps(tables, default=str))
"""


def tables_of(site):
    tables = json.loads(site.python(DUMP))
    tables["AuditEntry"] = [row for row in tables["AuditEntry"] if not row["fields"]["action"].startswith("system.")]
    return tables


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    """A running demo on SQLite, and its backup."""
    with Site(tmp_path_factory.mktemp("origin"), DATABASE_URL="", CELERY_BROKER_URL="") as site:
        site.start("--demo").wait_for_jobs()
        (site.folder / "data/uploads/报表.txt").write_text("kept", encoding="utf-8")
        site.manage("backup", site.folder / "backup.zip")
        yield site


def test_a_restored_backup_has_every_table_and_replays_every_rating(origin, tmp_path):
    """With DATABASE_URL set, this goes from SQLite to PostgreSQL and back."""
    expected = tables_of(origin)
    approved = sum(row["fields"]["state"] in ("approved", "superseded") for row in expected["Rating"])
    assert approved > 5
    backup = origin.folder / "backup.zip"
    for name, variables in (("grown", {}), ("shrunk", {"DATABASE_URL": ""})):
        with Site(tmp_path / name, **variables) as site:
            assert "another secret key" in site.manage("restore", backup)
            assert tables_of(site) == expected
            assert (site.folder / "data/uploads/报表.txt").read_text(encoding="utf-8") == "kept"
            assert f"replayed: {approved}. Mismatches: 0." in site.manage("verify")
            backup = site.folder / "backup.zip"
            site.manage("backup", backup)


def test_a_database_in_use_is_not_overwritten(origin):
    assert "in use" in origin.manage("restore", origin.folder / "backup.zip", status=1)


def test_a_command_pointed_at_an_empty_place_says_so(tmp_path):
    with Site(tmp_path) as site:
        for command in ("verify", "backup"):
            complaint = site.manage(command, status=1)
            assert "CREDITWEB_DATA_DIR" in complaint
            assert "Traceback" not in complaint


def test_a_damaged_backup_restores_nothing(origin, tmp_path):
    with zipfile.ZipFile(origin.folder / "backup.zip") as whole, zipfile.ZipFile(tmp_path / "cut.zip", "w") as cut:
        for name in whole.namelist():
            content = whole.read(name)
            cut.writestr(name, content.partition(b"\n")[0] if name.endswith("_rating.jsonl") else content)
    with Site(tmp_path) as site:
        assert "damaged" in site.manage("restore", tmp_path / "cut.zip", status=1)
        assert {name for name, rows in tables_of(site).items() if rows} == {"Branch", "MasterGrade"}
