import json
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from creditweb.access import Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.lists import counted
from scoring.files.workbooks import Table, write_tables
from scoring.methods.limits import MAX_TABLE_ROWS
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
    entries = _filtered(request).qs
    if entries.count() > MAX_TABLE_ROWS:
        messages.error(
            request, _("An export holds at most %(limit)s rows. Narrow the dates.") % {"limit": f"{MAX_TABLE_ROWS:,}"}
        )
        return redirect(f"{reverse('audit:list')}?{request.GET.urlencode()}")
    wording = audit.actions()
    header = [_("Time"), _("Who"), _("Action"), _("Code"), _("Concerning"), "ID", _("Before"), _("After")]
    rows = (
        [
            entry.at,
            entry.actor_name,
            wording.get(entry.action),
            entry.action,
            entry.target_name,
            entry.target_id and f"{entry.target_type} {entry.target_id}",
            _written(entry.before),
            _written(entry.after),
        ]
        for entry in entries.iterator()
    )
    table = Table(_("Audit log"), header, rows, widths={0: 20, 2: 32, 3: 24, 4: 32, 6: 50, 7: 50})
    return download(request, write_tables([table]), f"{_('Audit log')} {timezone.localdate()}.xlsx")


def _by_field(values: Any) -> dict[str, Any]:
    return values if isinstance(values, dict) else {} if values is None else {"": values}


def _written(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
