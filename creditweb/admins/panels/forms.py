from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from django import forms
from django.utils.translation import gettext_lazy as _

from creditweb.experts.choosing import ChooseExpertsForm
from creditweb.ui.forms import DateInput
from scoring.files.matrices import parse_judgement
from scoring.methods.case import Judgement, Node, System
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.panels import Panel


class Ticks(forms.CheckboxSelectMultiple):
    """Tick boxes that know their depth in the tree, for panels/_ticks.html."""

    def __init__(self, depths: Mapping[str, int] | None = None) -> None:
        super().__init__()
        self.depths = depths or {}

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return {**super().create_option(name, value, *args, **kwargs), "depth": self.depths.get(str(value), 0)}


def node_choices(nodes: Iterable[Node]) -> list[tuple[str, str]]:
    return [(node.code, f"{node.code} {node.name}") for node in nodes]


def nodes_field(system: System, nodes: Sequence[Node], label: Any, help_text: Any) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        help_text=help_text,
        choices=node_choices(nodes),
        initial=[node.code for node in nodes],
        widget=Ticks(system.depths),
        error_messages={"required": _("Choose at least one node that has two or more indicators to compare.")},
    )


def seat_nodes_field(system: System, nodes: Sequence[Node]) -> forms.MultipleChoiceField:
    return nodes_field(system, nodes, _("Nodes to compare"), _("Leave ticked only the branches that they know."))


class PanelForm(forms.Form):
    due_on = forms.DateField(label=_("Answer by"), widget=DateInput)
    on_failure = forms.ChoiceField(
        label=_("When a matrix fails the consistency test"),
        choices=Panel.OnFailure,
        help_text=_("A matrix with a consistency ratio of 0.1 or more never counts as it is."),
    )
    short_mode = forms.BooleanField(
        label=_("Short mode"),
        required=False,
        help_text=_("Ask at most two pairs per indicator, and work out the rest. It shortens groups of six or more."),
    )

    def __init__(self, data: Any, system: System, nodes: Sequence[Node], **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["nodes"] = nodes_field(
            system, nodes, _("Nodes that the panel weighs"), _("The others keep the weights that they have.")
        )


class OpenForm(PanelForm):
    carry_over = forms.BooleanField(required=False, initial=True)

    def __init__(self, *args: Any, last: Panel | None, with_answers: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if last is None:
            del self.fields["carry_over"]
            return
        field = self.fields["carry_over"]
        field.label = _("Carry over the experts of %(version)s") % {"version": last}
        field.help_text = (
            _("They keep their answers, and are asked the new pairs only.")
            if with_answers
            else _("They answered on another scale, so they are asked every pair again.")
        )


class AssignForm(ChooseExpertsForm):
    def __init__(self, data: Any, system: System, nodes: Sequence[Node], free: Any) -> None:
        super().__init__(data, free, Ticks)
        self.fields["nodes"] = seat_nodes_field(system, nodes)


class SeatNodesForm(forms.Form):
    def __init__(self, data: Any, system: System, nodes: Sequence[Node], **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["nodes"] = seat_nodes_field(system, nodes)


class ReturnForm(forms.Form):
    note = forms.CharField(label=_("Note to the expert"), max_length=1000, widget=forms.Textarea({"rows": 2}))


class LeaveOutForm(forms.Form):
    reason = forms.CharField(label=_("Reason for leaving them out"), max_length=300)


class RoundForm(forms.Form):
    due_on = forms.DateField(label=_("Answer by"), widget=DateInput)


class ExpertForm(forms.Form):
    name = forms.CharField(label=_("Full name"), max_length=100)
    organisation = forms.CharField(label=_("Organisation"), max_length=200, required=False)
    email = forms.EmailField(
        label=_("Email"), max_length=254, required=False, help_text=_("For their personal links and reminders.")
    )
    user = forms.ModelChoiceField(
        User.objects.all(),
        label=_("Staff account"),
        required=False,
        help_text=_("With an account, they find their tasks by signing in. Outside experts need none."),
    )
    is_active = forms.BooleanField(
        label=_("Can be given tasks"),
        required=False,
        initial=True,
        help_text=_("Unticking this revokes their links. Their answers are kept."),
    )


class MatrixFileForm(forms.Form):
    file = forms.FileField(label=_("Matrix file"), help_text=_("Excel or CSV, labelled with codes or names."))


class ImportForm(forms.Form):
    file = forms.FileField(label=_("File"), help_text=_("Excel or CSV. If it has a fault, nothing is saved."))
    node = forms.ChoiceField(
        label=_("Node"),
        required=False,
        help_text=_("Needed only for headings such as a12, or for matrices without labels."),
    )
    replace = forms.BooleanField(label=_("Replace answers that these experts have already given"), required=False)

    def __init__(self, data: Any, files: Any, nodes: Sequence[Node]) -> None:
        super().__init__(data, files)
        self.fields["node"].choices = [("", _("As the file says")), *node_choices(nodes)]  # type: ignore[attr-defined]


class JudgementField(forms.CharField):
    def clean(self, value: Any) -> Any:
        try:
            return parse_judgement(super().clean(value) or None) or (np.nan, np.nan)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None


class MatrixForm(forms.Form):
    """The upper triangle. Fields are named by code, so that a page from before a change to the tree cannot misplace."""

    def __init__(self, data: Any, node: Node, cells: Sequence[str] = ()) -> None:
        super().__init__(data)
        self.node = node
        for place, (first, second) in enumerate(combinations(node.children, 2)):
            label = _("%(first)s against %(second)s") % {"first": first, "second": second}
            self.fields[self._name(first, second)] = JudgementField(
                label=label,
                required=False,
                max_length=30,
                initial=cells[place] if cells else "",
                widget=forms.TextInput({"aria-label": label, "class": "form-control", "autocomplete": "off"}),
            )

    @staticmethod
    def _name(first: Node, second: Node) -> str:
        return f"{first.code}/{second.code}"

    def clean(self) -> dict[str, Any]:
        for name in self.errors:
            self.fields[name].widget.attrs["class"] += " is-invalid"
        return self.cleaned_data

    def rows(self) -> list[tuple[Node, list[Any]]]:
        """Each child with its cells: a field, 1 on the diagonal, and None below it."""
        children = self.node.children
        return [
            (first, [*[None] * row, 1, *(self[self._name(first, second)] for second in children[row + 1 :])])
            for row, first in enumerate(children)
        ]

    def judgement(self) -> Judgement:
        low, high = np.array([self.cleaned_data[name] for name in self.fields]).T
        return Judgement("", low, high)
