import json
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from creditweb.access import Request, allow
from creditweb.ui import exports
from creditweb.ui.lists import counted
from scoring.models.accounts import Role
from scoring.models.audit import AuditEntry
from scoring.services import audit

from .filters import AuditFilter


def _filtered(request: Request) -> AuditFilter:
    return AuditFilter(request.GET, AuditEntry.objects.order_by("-pk"))


@allow(Role.ADMIN)
def listing(request: Request) -> HttpResponse:
    found = _filtered(request)
    entries, count = counted(found.qs.defer("before", "after"))
    paginator = Paginator(entries, 50)
    paginator.count = count
    page = paginator.get_page(request.GET.get("page"))
    # An exported list concerns no one record, so its file's name says what was taken.
    exported = [entry.pk for entry in page if entry.action == audit.EXPORTED]
    files = dict(AuditEntry.objects.filter(pk__in=exported).values_list("pk", "after__file"))
    rows = [(entry, audit.describe(entry.action), files.get(entry.pk)) for entry in page]
    return render(request, "audit/list.html", {"form": found.form, "page": page, "rows": rows})


@allow(Role.ADMIN)
def detail(request: Request, entry_id: int) -> HttpResponse:
    entry = get_object_or_404(AuditEntry, pk=entry_id)
    before, after = _by_field(entry.before), _by_field(entry.after)
    changes = [(field, _written(before.get(field)), _written(after.get(field))) for field in {**before, **after}]
    return render(
        request, "audit/entry.html", {"entry": entry, "action": audit.describe(entry.action), "changes": changes}
    )


@allow(Role.ADMIN)
def export(request: Request) -> HttpResponse:
    columns = [
        exports.Column(_("Time"), "at", width=20),
        exports.Column(_("Who"), "actor_name"),
        exports.Column(_("Action"), "action", show=audit.actions().get, width=32),
        exports.Column(_("Code"), "action", width=24),
        exports.Column(_("Concerning"), "target_name", width=32),
        exports.Column("ID", "target_type", "target_id", show=lambda kind, key: key and f"{kind} {key}"),
        exports.Column(_("Before"), "before", show=_written, width=50),
        exports.Column(_("After"), "after", show=_written, width=50),
    ]
    back = f"{reverse('audit:list')}?{request.GET.urlencode()}"
    return exports.export(request, _filtered(request).qs, columns, _("Audit log"), back)


def _by_field(values: Any) -> dict[str, Any]:
    return values if isinstance(values, dict) else {} if values is None else {"": values}


def _written(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
