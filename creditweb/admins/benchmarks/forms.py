from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from scoring.files.benchmark_table import LONGEST_SOURCE, Row, as_fraction, as_percentage
from scoring.methods.financials.ratios import RATIOS
from scoring.models.enterprises import Industry, SizeClass
from scoring.models.statements import FIRST_YEAR, LAST_YEAR, Benchmark


def ratio_choices() -> list[tuple[str, str]]:
    return [(key, f"{ratio.name}{' (%)' if ratio.unit == 'percent' else ''}") for key, ratio in RATIOS.items()]


class BenchmarkForm(forms.Form):
    ratio = forms.ChoiceField(label=_("Ratio"), choices=lambda: [("", gettext("Choose…")), *ratio_choices()])
    industry = forms.ChoiceField(label=_("Industry"), choices=[("", _("Choose…")), *Industry.choices])
    size_class = forms.ChoiceField(
        label=_("Size class"), choices=[("", _("All sizes")), *SizeClass.choices], required=False
    )
    year = forms.IntegerField(label=_("Year"), min_value=FIRST_YEAR, max_value=LAST_YEAR)
    value = forms.FloatField(
        label=_("Average"),
        help_text=_("For a ratio marked as a percentage, type 55 for 55 per cent. Otherwise type the plain figure."),
    )
    source = forms.CharField(
        label=_("Source"), max_length=LONGEST_SOURCE, help_text=_("Who published it, and where. Reports quote this.")
    )

    def __init__(self, data: Any, benchmark: Benchmark | None) -> None:
        initial = {name: getattr(benchmark, name) for name in Row._fields} if benchmark else {}
        if benchmark and benchmark.definition.unit == "percent":
            initial["value"] = as_percentage(benchmark.value)
        super().__init__(data, initial=initial)

    def row(self) -> Row:
        row = Row(**self.cleaned_data)
        return row._replace(value=as_fraction(row.value)) if RATIOS[row.ratio].unit == "percent" else row


class ImportForm(forms.Form):
    file = forms.FileField(label=_("Excel or CSV file"))
