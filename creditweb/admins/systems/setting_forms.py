"""The forms for starting a system, and for all of it but the tree."""

import re
from itertools import pairwise
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from scoring.files import labels
from scoring.files.cases import Document
from scoring.files.cases.reader import SCALES
from scoring.files.systems.reader import MAX_GRADE_NAME_LENGTH
from scoring.methods.limits import MAX_UPLOAD_BYTES
from scoring.models.indexes import IndexSystem, IndexVersion
from scoring.services.systems.version_wording import exact

from .fields import FigureField, PercentField, ProseField, choice, read_figure, require_a_name

MAX_ROWS = 40
_ROWS: dict[str, Any] = {"can_delete": True, "max_num": MAX_ROWS, "absolute_max": MAX_ROWS + 1, "validate_max": True}


class TitleForm(forms.Form):
    title = forms.CharField(label=_("Name in Chinese"), max_length=200, required=False)
    title_en = forms.CharField(label=_("Name in English"), max_length=200, required=False)
    subject = forms.ChoiceField(
        label=_("What it rates"),
        choices=IndexVersion.Subject.choices,
        help_text=_("A deal's rating can use facts of the deal, and never replaces the borrower's own grade."),
    )

    def clean(self) -> Document:
        require_a_name(self, self.cleaned_data, "title")
        return self.cleaned_data


class AboutForm(TitleForm):
    description = ProseField(_("Description in Chinese"), 2, help_text=_("What it is for, in a sentence or two."))
    description_en = ProseField(_("Description in English"), 2)
    note = ProseField(_("Sources and notes in Chinese"), 5)
    note_en = ProseField(_("Sources and notes in English"), 5)


class ImportForm(forms.Form):
    file = forms.FileField(
        label=_("Case file or Excel workbook"),
        widget=forms.FileInput(attrs={"accept": ".json,.xlsx,.xls,.ods"}),
        help_text=_("To get the Excel form, export any index system."),
    )
    system = forms.ModelChoiceField(
        IndexSystem.objects.order_by("pk"),
        label=_("Import as the next version of"),
        required=False,
        empty_label=_("None: start a new index system"),
    )

    def content(self) -> bytes:
        """One byte past the limit is enough for the reader to refuse."""
        return self.cleaned_data["file"].read(MAX_UPLOAD_BYTES + 1)


class ListField(forms.CharField):
    """Several entries on one line."""

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return "; ".join(each if isinstance(each, str) else exact(each) for each in value)

    def clean(self, value: Any) -> list[Any]:
        text = super().clean(value).strip(";； ")
        return [part.strip() for part in re.split("[;；]", text)] if text else []


class MethodForm(forms.Form):
    values = ListField(label=_("Scale of scores"), max_length=200)
    level_names = ListField(label=_("Level names in Chinese"), max_length=500, required=False)
    level_names_en = ListField(label=_("Level names in English"), max_length=500, required=False)
    operator = choice(_("Fuzzy operator"), labels.OPERATORS)
    whitening = choice(_("Whitening functions"), labels.WHITENINGS)
    carry_grades = forms.BooleanField(
        label=_("If the scale changes, move the grade boundaries with it"),
        required=False,
        initial=True,
        help_text=_("An enterprise that is equally good on every indicator then keeps its grade."),
    )

    def __init__(self, data: Any, method: str, initial: Document) -> None:
        super().__init__(data, initial=initial)
        self.method = method
        self.fields["values"].help_text = {
            "weighted": _("The best score, then the worst, separated by a semicolon."),
            "fuzzy": _("The score of each level that experts vote for, best first, separated by semicolons."),
            "grey": _("The scores of the four grey classes, best first, separated by semicolons."),
        }[method]
        unused = {"fuzzy": ["whitening"], "grey": ["operator"], "weighted": ["operator", "whitening"]}[method]
        if method == "weighted" and not (initial.get("level_names") or initial.get("level_names_en")):
            unused += ["level_names", "level_names_en"]
        for name in unused:
            del self.fields[name]

    def clean_values(self) -> list[float]:
        read = [read_figure(part) for part in self.cleaned_data["values"]]
        values = [value for value in read if value is not None]
        if len(values) < max(len(read), 2) or any(better <= worse for better, worse in pairwise(values)):
            raise ValidationError(_("Give two or more numbers, falling from best to worst."))
        if self.method == "grey" and len(values) != 4:
            raise ValidationError(_("The grey method has four classes, so give four numbers."))
        return values

    def clean(self) -> Document:
        data = self.cleaned_data
        for key in ("level_names", "level_names_en"):
            if data.get(key) and data.get("values") and len(data[key]) != len(data["values"]):
                self.add_error(key, _("Give one name for each score of the scale, separated by semicolons."))
        return data

    def changes(self) -> Document:
        keys = ("values", "level_names", "level_names_en", "operator", "whitening")
        return {"method": self.method, **{key: self.cleaned_data.get(key) for key in keys}}


class WeightingForm(forms.Form):
    scale = forms.TypedChoiceField(
        label=_("Experts' scale"),
        choices=[(top, f"1–{top}") for top in SCALES],
        coerce=int,
        help_text=_("How many times more one indicator may matter than another. It is fixed once a panel has answers."),
    )
    priority = choice(_("Priority method"), labels.PRIORITIES)
    ri = choice(
        _("Random index table"),
        labels.RANDOM_INDEXES,
        help_text=_("Another table can change which matrices pass. Repairs must then be made again."),
    )
    group = choice(_("Panel rule"), labels.GROUP_RULES)
    threshold = FigureField(
        label=_("Threshold"),
        required=False,
        help_text=_(
            "For clusters, the least similarity at which experts merge (blank: 0.95). For dropping outliers, the "
            "greatest deviation that is kept (blank: 0.05)."
        ),
    )
    interval = choice(_("Weights from ranges"), labels.INTERVAL_RULES)
    repaired = choice(_("After a repair"), labels.REPAIR_USES)

    def clean_threshold(self) -> float | None:
        if not 0 <= (self.cleaned_data["threshold"] or 0) <= 1:
            raise ValidationError(_("Enter a number from 0 to 1."))
        # One rule's threshold means nothing under another.
        inherited = "group" in self.changed_data and "threshold" not in self.changed_data
        if inherited or self.cleaned_data.get("group") not in ("cluster", "filter"):
            return None
        return self.cleaned_data["threshold"]


class GradeForm(forms.Form):
    was = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)
    name = forms.CharField(label=_("Name"), max_length=MAX_GRADE_NAME_LENGTH)
    name_en = forms.CharField(label=_("Name in English"), max_length=MAX_GRADE_NAME_LENGTH, required=False)
    start = FigureField(label=_("From score"))
    master = forms.ChoiceField(label=_("Master grade"), required=False)
    advice = choice(_("Lending advice"), labels.ADVICE, blank=_("Choose…"))
    share = PercentField(label=_("Share to lend (%)"), required=False)

    def __init__(self, *args: Any, masters: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["master"] = choice(_("Master grade"), {name: name for name in masters}, blank=_("Choose…"))

    def clean(self) -> Document:
        data = self.cleaned_data
        advice, share = data.get("advice"), data.get("share")
        if advice == "lend-share" and not share and not self.has_error("share"):
            self.add_error("share", _("Say how much may be lent."))
        elif advice == "decline" and share:
            self.add_error("share", _("Nothing is lent at this grade, so leave it at 0."))
        elif share is None:
            data["share"] = {"lend-first": 1, "decline": 0}.get(advice or "")
        return data


class RowsFormSet(forms.BaseFormSet):
    def kept(self) -> list[forms.Form]:
        return [form for form in self.forms if getattr(form, "cleaned_data", None) and form not in self.deleted_rows()]

    def deleted_rows(self) -> list[forms.Form]:
        return [form for form in self.forms if getattr(form, "cleaned_data", {}).get("DELETE")]


class BaseGradeFormSet(RowsFormSet):
    def clean(self) -> None:
        for key, problem in (("name", _("Two grades have this name.")), ("start", _("Two grades start here."))):
            seen = set()
            for form in self.kept():
                value = form.cleaned_data.get(key)
                if value is not None and value in seen:
                    form.add_error(key, problem)
                seen.add(value)

    def rows(self) -> list[tuple[str, Document]]:
        keys = ("name", "name_en", "master", "advice", "share")
        kept = [form.cleaned_data for form in self.kept()]
        return [(data["was"], {"from": data["start"], **{key: data[key] for key in keys}}) for data in kept]


class CoverageForm(forms.Form):
    min_coverage = PercentField(
        label=_("Minimum coverage (%)"),
        required=False,
        help_text=_("A rating cannot be submitted until indicators with this share of the weight have answers."),
    )


class CapForm(forms.Form):
    fact = choice(_("Fact"), {"": _("Choose…"), **labels.CAP_FACTS})
    at_least = FigureField(label=_("At least"), required=False)
    grade = forms.ChoiceField(label=_("Best grade allowed"))

    def __init__(self, *args: Any, grades: dict[str, Any], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["grade"] = choice(_("Best grade allowed"), {"": _("Choose…"), **grades})

    def clean(self) -> Document:
        data = self.cleaned_data
        count = 1 if data.get("at_least") is None else data["at_least"]
        if count <= 0 or (count > 1 and not data.get("fact", "_12m").endswith("_12m")):
            self.add_error("at_least", _("Give a count above zero, or 1 for a fact that is either so or not."))
        data["at_least"] = count
        return data


GradeFormSet: Any = forms.formset_factory(GradeForm, BaseGradeFormSet, extra=0, **_ROWS)
CapFormSet: Any = forms.formset_factory(CapForm, RowsFormSet, extra=0, **_ROWS)
