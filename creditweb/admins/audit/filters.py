from datetime import date, datetime, time

import django_filters
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from creditweb.ui.forms import DateInput
from scoring.models.audit import AuditEntry
from scoring.services import audit

Entries = QuerySet[AuditEntry]


class AuditFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Who or what"), method="search")
    action = django_filters.ChoiceFilter(label=_("Action"), choices=lambda: list(audit.actions().items()))
    since = django_filters.DateFilter(label=_("From date"), method="from_day", widget=DateInput)
    until = django_filters.DateFilter(label=_("To date"), method="to_day", widget=DateInput)

    def search(self, entries: Entries, name: str, text: str) -> Entries:
        # Folding case takes most of the time, and Chinese names and numbers have none.
        lookup = "contains" if text.upper() == text.lower() else "icontains"
        return entries.filter(Q((f"actor_name__{lookup}", text)) | Q((f"target_name__{lookup}", text)))

    def from_day(self, entries: Entries, name: str, day: date) -> Entries:
        return entries.filter(at__gte=_moment(day, time.min))

    def to_day(self, entries: Entries, name: str, day: date) -> Entries:
        return entries.filter(at__lte=_moment(day, time.max))


def _moment(day: date, clock: time) -> datetime:
    # Comparing instants uses the index, where `at__date` would not. Year 1 or 9999 would overflow in UTC.
    day = min(max(day, date(1970, 1, 1)), date(9000, 1, 1))
    return datetime.combine(day, clock, timezone.get_current_timezone())
