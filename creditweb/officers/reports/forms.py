from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from scoring.methods.case import Answer, Node, System
from scoring.methods.rating import Result
from scoring.methods.wording import Message, Refusal
from scoring.services.reports import phrases, trials


class AnswerField(forms.CharField):
    """Another answer for one indicator. Left blank, the indicator stays as rated."""

    def __init__(self, leaf: Node, system: System) -> None:
        super().__init__(required=False, label=phrases.named(leaf), max_length=1000)
        self.leaf, self.system = leaf, system

    def clean(self, value: Any) -> Answer | None:
        text = super().clean(value)
        try:
            return trials.read_typed(self.leaf, text, self.system) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None


class WhatIfForm(forms.Form):
    def __init__(self, stored: Result, data: Any) -> None:
        super().__init__(data)
        self.stored, self.system = stored, stored.case.system
        self.names = trials.field_names(self.system)
        for leaf in self.system.leaves:
            self.fields[self.names[leaf.code]] = AnswerField(leaf, self.system)

    def answers(self) -> dict[str, Answer]:
        return {code: answer for code, name in self.names.items() if (answer := self.cleaned_data[name])}

    def how_to_type(self) -> object:
        evaluation = self.system.evaluation
        if all(leaf.measured for leaf in self.system.leaves):
            return ""
        if evaluation.method == "fuzzy":
            levels = phrases.listed(phrases.level_names(evaluation))
            return Message("Type votes as a count for each level, with spaces between: %(levels)s.", levels=levels)
        if evaluation.method == "grey":
            return _("Type each expert's score from 1 to 4, in halves, with spaces between.")
        return _("For a scored indicator, type the mean score.")

    def rows(self) -> Iterator[dict[str, object]]:
        """The whole tree, with a field for each leaf."""
        for code, each in self.stored.nodes.items():
            node, answer = each.node, self.stored.case.answers.get(code, Answer())
            row: dict[str, object] = {
                "name": phrases.named(node),
                "depth": self.system.depths[code],
                "share": each.share,
            }
            if not node.children:
                several = not node.measured and self.system.evaluation.method != "weighted"
                row.update(
                    field=self[self.names[code]],
                    now=phrases.answer_text(node, answer, self.system),
                    levels=phrases.levels_text(node) if node.measured else "",
                    example=trials.as_typed(node, answer) if several else "",
                    percent=node.measured and node.unit == "percent",
                )
            if node is not self.system.tree or not node.children:
                yield row
