from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from creditweb.ui.forms import DateInput
from scoring.files.cases import Document
from scoring.methods.case import Node, System
from scoring.models.indexes import IndexVersion
from scoring.models.ratings import Rating
from scoring.services.grading import rating_inputs, rating_rules
from scoring.services.systems import versions

from .fields import ScoresField, ValueField, VotesField


def level_names(system: System) -> list[str]:
    scale = system.evaluation
    return [str(name) for name in scale.level_names] or [f"{value:g}" for value in scale.values]


class StartForm(forms.Form):
    version = forms.ModelChoiceField(
        IndexVersion.objects.none(),
        label=_("Index system"),
        widget=forms.RadioSelect,
        error_messages={
            "required": _("Choose an index system."),
            "invalid_choice": _("That version no longer starts ratings. Choose another."),
        },
    )
    as_of = forms.DateField(
        label=_("Rating date"),
        widget=DateInput,
        help_text=_("Statements and credit events up to this date are used, and validity runs from it."),
    )
    another = forms.BooleanField(label=_("Start another rating even so"), required=False)

    def __init__(self, *args: Any, subject: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = IndexVersion.objects.published().filter(subject=subject).defer("definition")
        self.versions = offered.order_by("system", "-number")
        self.fields["version"].queryset = self.versions  # type: ignore[attr-defined]


class EntryForm(forms.Form):
    """A field or a few for each indicator, named after its code."""

    as_of = forms.DateField(label=_("Rating date"), widget=DateInput({"class": "form-control"}))

    def __init__(self, data: Any, rating: Rating, evidence: rating_inputs.Evidence) -> None:
        super().__init__(data, initial={"as_of": rating.as_of})
        self.system, self.evidence = versions.load(rating.version).system, evidence
        self._names: dict[str, list[str]] = {}
        for leaf in self.system.leaves:
            self._add_fields(leaf, rating.typed.get(leaf.code, {}))

    def _add_fields(self, leaf: Node, typed: Document) -> None:
        kind, fields = rating_inputs.answer_kind(self.system, leaf), dict[str, forms.Field]()
        if kind == "value":
            fields["value"] = ValueField(leaf, initial=typed.get("value"), label=_("Typed value"))
            if self.is_computed(leaf) or typed.get("reason"):
                fields["reason"] = forms.CharField(
                    max_length=rating_inputs.LONGEST_REASON,
                    required=False,
                    initial=typed.get("reason"),
                    label=_("Reason"),
                )
        elif kind == "scores":
            fields["scores"] = ScoresField(self.system.evaluation, initial=typed.get("scores"), label=_("Scores"))
        else:
            for place, name in enumerate(level_names(self.system)):
                fields[f"votes{place}"] = VotesField(initial=typed["votes"][place] if typed else None, label=name)
        for part, field in fields.items():
            field.widget.attrs.update(
                {
                    # A code may hold characters that an id may not.
                    "id": f"entry-{len(self.fields)}",
                    "class": "form-control form-control-sm",
                    "autocomplete": "off",
                    "aria-label": f"{rating_rules.label(leaf)}: {field.label}",
                }
            )
            self.fields[f"{part}-{leaf.code}"] = field
        self._names[leaf.code] = [f"{part}-{leaf.code}" for part in fields]

    def is_computed(self, leaf: Node) -> bool:
        return rating_rules.is_answered(self.evidence.measured["answers"].get(leaf.code))

    def fields_of(self, leaf: Node) -> list[forms.BoundField]:
        return [self[name] for name in self._names[leaf.code]]

    def faulty(self) -> list[str]:
        """The codes of the indicators with an error."""
        return [code for code, names in self._names.items() if any(name in self.errors for name in names)]

    def clean(self) -> None:
        for code, entry in self.typed().items():
            reason = f"reason-{code}"
            if "value" in entry and self.is_computed(self.system.nodes[code]) and self.cleaned_data.get(reason) == "":
                self.add_error(reason, gettext("Say why this value replaces the computed one."))
            if rating_inputs.scorers(entry) > rating_inputs.MOST_SCORERS:
                limit = {"limit": rating_inputs.MOST_SCORERS}
                self.add_error(self._names[code][0], gettext("At most %(limit)s scores.") % limit)

    def add_error(self, field: Any, error: Any) -> None:
        super().add_error(field, error)
        for name in self.errors.keys() & self.fields.keys():
            attrs = self.fields[name].widget.attrs
            attrs["class"] = attrs["class"].removesuffix(" is-invalid") + " is-invalid"

    def typed(self) -> dict[str, Document]:
        """What could be read, in the form of `Rating.typed`."""
        typed: dict[str, Document] = {}
        for leaf in self.system.leaves:
            kind = rating_inputs.answer_kind(self.system, leaf)
            first, *rest = given = [self.cleaned_data.get(name) for name in self._names[leaf.code]]
            if kind == "votes":
                if any(given):
                    typed[leaf.code] = {kind: [count or 0 for count in given]}
            elif first is not None:
                typed[leaf.code] = {kind: first, **({"reason": rest[0]} if any(rest) else {})}
        return typed


def _note(label: Any, help_text: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 4})
    return forms.CharField(label=label, help_text=help_text, max_length=rating_rules.LONGEST_NOTE, widget=widget)


class ReturnForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)
    reason = _note(_("Reason for returning"), _("Tell the officer what to check or change."))


class OverrideForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)
    grade = forms.ChoiceField(label=_("Final grade"), widget=forms.RadioSelect)
    reason = forms.ChoiceField(label=_("Reason code"), choices=[("", "–"), *Rating.OverrideReason.choices])
    note = _note(_("Explanation"), _("What the model missed. This is printed in the report."))

    def __init__(self, *args: Any, rating: Rating, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        system = versions.load(rating.version).system
        allowed = rating_rules.override_grades(system, rating.model_grade, rating.inputs.get("facts", {}))
        start = system.grade_named(rating.model_grade).start
        self.fields["grade"].choices = [  # type: ignore[attr-defined]
            (
                grade.key,
                (gettext("Raise to %(grade)s") if grade.start > start else gettext("Lower to %(grade)s"))
                % {"grade": grade.name},
            )
            for grade in allowed
        ]
