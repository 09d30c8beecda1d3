import django_filters
import django_tables2 as tables
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from scoring.files import figures
from scoring.models.indexes import IndexVersion
from scoring.models.validation import Validation

_NUMBER = {"cell": {"class": "num"}}
_NAME = {"td": {"class": "name"}}


class ValidationFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(label=_("Kind of work"), choices=Validation.Kind.choices, empty_label=_("All"))
    version = django_filters.ModelChoiceFilter(
        label=_("Index system"),
        queryset=IndexVersion.objects.defer("definition").order_by("system", "-number"),
        empty_label=_("All"),
    )


class ValidationTable(tables.Table):
    id = tables.Column(
        _("Record"), linkify=("validation:detail", [tables.A("pk")]), attrs={"td": {"class": "text-nowrap"}}
    )
    version_name = tables.Column(_("Index system"), order_by=("title", "number"), attrs=_NAME)
    data_name = tables.Column(_("Data"), orderable=False, attrs=_NAME)
    horizon_months = tables.Column(_("Horizon (months)"), attrs=_NUMBER)
    count = tables.Column(_("Rows"), attrs=_NUMBER, default=figures.BLANK)
    defaults = tables.Column(_("Defaulted rows"), attrs=_NUMBER, default=figures.BLANK)
    auc = tables.Column("AUC", attrs=_NUMBER, default=figures.BLANK)
    job = tables.Column(_("State"), order_by="job__state")
    created_at = tables.DateTimeColumn(verbose_name=_("Date"), format="Y-m-d", attrs={"td": {"class": "text-nowrap"}})

    class Meta:
        order_by = "-id"
        empty_text = _("Nothing here yet. Start with a back-test of a published version.")

    def render_id(self, record: Validation) -> str:
        return f"{record.get_kind_display()} #{record.pk}"

    def render_count(self, value: int) -> str:
        return figures.number(value, 0)

    render_defaults = render_count

    def render_auc(self, value: float) -> str:
        return figures.number(value, 3)

    def render_job(self, record: Validation) -> str:
        return format_html('<span class="tag tag-{}">{}</span>', record.job.state, record.job.get_state_display())
