"""Backups that are taken while the site runs, and restored into either database by this or any later release.

A backup is a zip file: a manifest, each table as JSON lines, and the uploads folder. It names the migration that its
rows fit, so a later release restores it at that migration and then migrates forward.
"""

import base64
import json
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import orjson
from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.jobs import Job
from scoring.services import audit, jobs

BACKED_UP = audit.action("system.backed-up", gettext_noop("Made a backup"))
RESTORED = audit.action("system.restored", gettext_noop("Restored a backup"))
FORMAT = 1
_APP = "scoring"


def folder() -> Path:
    return settings.DATA_DIR / "backups"


def new_path() -> Path:
    folder().mkdir(mode=0o700, exist_ok=True)
    return folder() / f"creditweb-{timezone.localtime():%Y%m%d-%H%M%S}.zip"


def back_up(path: Path, *, actor: User | None = None) -> dict[str, int]:
    """Write a backup, whole or not at all, and return each table's count of rows."""
    migration = _applied_migration()
    if migration is None:
        raise Refusal("There is no CreditWeb database here to back up. Check CREDITWEB_DATA_DIR and DATABASE_URL.")
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        partial = Path(scratch) / path.name
        partial.touch(mode=0o600)
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            with _snapshot():
                counts = {model._meta.db_table: _write_table(archive, model) for model in _models_at(migration)}
            for upload in sorted(Path(settings.MEDIA_ROOT).rglob("*")):
                if upload.is_file():
                    archive.write(upload, f"uploads/{upload.relative_to(settings.MEDIA_ROOT).as_posix()}")
            manifest = {"format": FORMAT, "migration": migration, "tables": counts, "key": _key_fingerprint()}
            archive.writestr("manifest.json", json.dumps(manifest, indent=1))
        partial.replace(path)
    audit.record(actor, BACKED_UP, after={"file": path.name, "rows": sum(counts.values())})
    return counts


def restore(path: Path) -> dict[str, Any]:
    """Fill an unused database from a backup, with all its rows or none, and return the manifest."""
    if User._meta.db_table in connection.introspection.table_names() and User.objects.exists():
        raise Refusal("This database is in use. Restore into a new data folder or an empty database.")
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            if manifest["format"] != FORMAT or (_APP, manifest["migration"]) not in MigrationLoader(None).graph:
                raise Refusal("This backup was made by a newer CreditWeb. Upgrade first.")
            call_command("migrate", _APP, manifest["migration"], verbosity=0)
            try:
                _load(archive, manifest)
            finally:
                call_command("migrate", verbosity=0)
    except (zipfile.BadZipFile, zlib.error, KeyError, json.JSONDecodeError):
        raise Refusal("%(file)s is damaged, or is not a CreditWeb backup. Nothing was restored.", file=path) from None
    audit.record(None, RESTORED, after={"file": path.name})
    return manifest


def made_with_this_key(manifest: dict[str, Any]) -> bool:
    """Experts' links are signed with the secret key, which a backup leaves out on purpose."""
    return manifest["key"] == _key_fingerprint()


def request_backup(*, actor: User) -> Job:
    return jobs.enqueue("backup", {}, owner=actor)


@jobs.handler("backup")
def _back_up_in_background(run: jobs.Run) -> None:
    try:
        back_up(new_path(), actor=run.job.owner)
    except OSError as error:
        raise Refusal("The backup could not be written: %(reason)s.", reason=error.strerror) from None


def _key_fingerprint() -> str:
    return salted_hmac("backup", "", algorithm="sha256").hexdigest()[:16]


def _applied_migration() -> str | None:
    return max((name for app, name in MigrationLoader(connection).applied_migrations if app == _APP), default=None)


def _models_at(migration: str) -> list[type[models.Model]]:
    """The models as they then were. They have no guards against writing, and no custom managers."""
    state = MigrationLoader(None).project_state((_APP, migration))
    found = state.apps.get_app_config(_APP).get_models(include_auto_created=True)
    return [model for model in found if model.__name__ != "Worker"]


@contextmanager
def _snapshot() -> Iterator[None]:
    """One unchanging view of all tables, which holds up no writer."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            # `atomic` would begin with the write lock.
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
        else:
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield


def _write_table(archive: zipfile.ZipFile, model: type[models.Model]) -> int:
    names, count = [field.attname for field in _stored_fields(model)], 0
    with archive.open(f"tables/{model._meta.db_table}.jsonl", "w", force_zip64=True) as lines:
        for row in model._base_manager.order_by("pk").values(*names).iterator(_batch_size(model)):
            lines.write(orjson.dumps(row, default=_as_text, option=orjson.OPT_APPEND_NEWLINE))
            count += 1
    return count


def _stored_fields(model: type[models.Model]) -> list[models.Field]:
    return [field for field in model._meta.concrete_fields if not isinstance(field, models.GeneratedField)]


def _batch_size(model: type[models.Model]) -> int:
    # Uploaded files are rows too, and a thousand of those would not fit in memory.
    return 1 if any(isinstance(field, models.BinaryField) for field in model._meta.concrete_fields) else 1000


def _as_text(value: object) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _load(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
    tables = _models_at(manifest["migration"])
    quote = connection.ops.quote_name
    try:
        # Foreign keys are checked at the commit, so the order of the tables does not matter.
        with transaction.atomic(), connection.cursor() as cursor:
            for model in tables:
                table, fields = model._meta.db_table, _stored_fields(model)
                columns, slots = (
                    ", ".join(quote(str(field.column)) for field in fields),
                    ", ".join(["%s"] * len(fields)),
                )
                cursor.execute(f"DELETE FROM {quote(table)}")
                with archive.open(f"tables/{table}.jsonl") as lines:
                    rows = (_for_database(orjson.loads(line), fields) for line in lines)
                    while batch := list(islice(rows, _batch_size(model))):
                        cursor.executemany(f"INSERT INTO {quote(table)} ({columns}) VALUES ({slots})", batch)
                if model._base_manager.count() != manifest["tables"][table]:
                    raise KeyError(table)
            for statement in connection.ops.sequence_reset_sql(no_style(), tables):
                cursor.execute(statement)
            _restore_uploads(archive)
    except DatabaseError as error:
        raise Refusal("The database refused a row, and nothing was restored: %(reason)s", reason=error) from None


def _for_database(row: dict[str, Any], fields: list[models.Field]) -> list[Any]:
    return [field.get_db_prep_save(field.to_python(row[field.attname]), connection) for field in fields]


def _restore_uploads(archive: zipfile.ZipFile) -> None:
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR) as scratch:
        if names := [name for name in archive.namelist() if name.startswith("uploads/")]:
            archive.extractall(scratch, names)
            shutil.copytree(Path(scratch) / "uploads", settings.MEDIA_ROOT, dirs_exist_ok=True)
