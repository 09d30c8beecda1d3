import django_filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from scoring.files.figures import in_unit
from scoring.models.enterprises import Industry, SizeClass
from scoring.models.statements import LAST_YEAR, Benchmark

from .forms import ratio_choices

# On a phone the table scrolls sideways; otherwise Chinese names would stand one character to a line.
_ONE_LINE = {"cell": {"class": "text-nowrap"}}


class BenchmarkFilter(django_filters.FilterSet):
    ratio = django_filters.ChoiceFilter(label=_("Ratio"), choices=ratio_choices, empty_label=_("All"))
    industry = django_filters.ChoiceFilter(label=_("Industry"), choices=Industry.choices, empty_label=_("All"))
    size_class = django_filters.ChoiceFilter(label=_("Size class"), choices=SizeClass.choices, empty_label=_("All"))
    year = django_filters.NumberFilter(label=_("Year"), min_value=0, max_value=LAST_YEAR, decimal_places=0)


class BenchmarkTable(tables.Table):
    ratio = tables.Column(_("Ratio"), attrs=_ONE_LINE)
    industry = tables.Column(_("Industry"), attrs=_ONE_LINE)
    size_class = tables.Column(_("Size class"), empty_values=(), attrs=_ONE_LINE)
    year = tables.Column(_("Year"), order_by=("year", "-industry", "-ratio", "-size_class"))
    value = tables.Column(_("Average"), attrs={"cell": {"class": "num"}})
    source = tables.Column(_("Source"), attrs={"cell": {"class": "benchmark-source"}})
    change = tables.TemplateColumn(template_name="benchmarks/_change.html", verbose_name="", orderable=False)

    class Meta:
        order_by = "-year"
        sequence = ("ratio", "value", "...")
        empty_text = _("No benchmarks here yet. Indicators that compare with the industry have no value without them.")

    def render_ratio(self, record: Benchmark) -> object:
        return record.definition.name

    def render_size_class(self, record: Benchmark) -> object:
        return record.size_name

    def render_value(self, record: Benchmark) -> str:
        return in_unit(record.value, record.definition.unit)
