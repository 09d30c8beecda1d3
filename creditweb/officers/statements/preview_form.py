"""The officer's answers on the preview page."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

from django import forms
from django.utils.translation import gettext

from creditweb.ui.forms import DateInput
from scoring.files.statements import IGNORE, UNITS, Line, SheetReading
from scoring.methods.financials.statement_items import ITEMS, STATEMENTS, items_of
from scoring.models.statements import StatementUpload
from scoring.services.financials.statement_previews import Preview, Proposal

from .forms import unit_field

# A corrected line is posted under this prefix and its label.
MATCH = "match:"


class PreviewForm(forms.Form):
    def __init__(self, data: Any, upload: StatementUpload) -> None:
        super().__init__(data)
        self.file_ids = []
        for pk, unit, period_end in upload.files.values_list("pk", "unit", "period_end"):
            self.file_ids.append(pk)
            self.fields[f"unit_{pk}"] = unit_field(required=False)
            self.fields[f"end_{pk}"] = forms.DateField(
                label=gettext("End of the period"), widget=DateInput, required=False
            )
            self.initial = {**self.initial, f"unit_{pk}": unit, f"end_{pk}": period_end}
        self.fields["without"] = forms.TypedChoiceField(
            choices=[(pk, pk) for pk in self.file_ids], coerce=int, empty_value=None, required=False
        )

    def answers(self) -> dict[str, Any]:
        """As `statement_uploads.adjust` takes them."""

        def by_file(prefix: str) -> dict[int, Any]:
            return {pk: given for pk in self.file_ids if (given := self.cleaned_data[f"{prefix}_{pk}"])}

        matches = {
            name.removeprefix(MATCH): item for name, item in self.data.items() if name.startswith(MATCH) and item
        }
        return {
            "units": by_file("unit"),
            "period_ends": by_file("end"),
            "corrections": matches,
            "without": self.cleaned_data["without"],
        }

    def ticked(self, name: str) -> set[str]:
        return set(self.data.getlist(name)) if self.is_bound else set()  # type: ignore[attr-defined]

    def audited_periods(self, preview: Preview) -> set[date]:
        days = {proposal.entry.period_end for proposal in preview.proposals}
        return {day for day in days if day.isoformat() in self.ticked("audited")}

    def saw(self, preview: Preview) -> bool:
        """Whether the page that was sent showed these very statements."""
        return self.ticked("shown") == {proposal.token for proposal in preview.proposals}

    def periods(self, preview: Preview) -> list[tuple[date, bool, list[tuple[Proposal, bool]]]]:
        """Each period, whether it is marked audited, and its proposals with their ticks."""
        shown, kept, audited = self.ticked("shown"), self.ticked("keep"), self.audited_periods(preview)
        return [
            (day, day in audited, [(p, p.token in kept if p.token in shown else p.is_suggested) for p in proposals])
            for day, proposals in groupby(preview.proposals, lambda proposal: proposal.entry.period_end)
        ]

    def file_cards(self, preview: Preview) -> list[dict[str, Any]]:
        shown = []
        for each in preview.files:
            file, reading = each.file, each.reading
            questions = [self[f"unit_{file.pk}"]] if reading.needs_unit or file.unit else []
            questions += [self[f"end_{file.pk}"]] if reading.needs_period or file.period_end else []
            sheets = [SheetView(sheet) for sheet in reading.sheets]
            shown.append({"file": file, "state": each, "questions": questions, "sheets": sheets})
        return shown


@dataclass
class SheetView:
    sheet: SheetReading

    @property
    def unit(self) -> object:
        return UNITS.get(self.sheet.unit or 0) or self.sheet.unit

    @property
    def choices(self) -> list[tuple[object, Any]]:
        groups = [(STATEMENTS[kind], [(i.key, i.name) for i in items_of(kind)]) for kind in self.sheet.statements]
        return [(gettext("No line"), [(IGNORE, gettext("Leave it out"))]), *groups]

    @property
    def headings(self) -> list[str]:
        """The first two columns that were read. They are enough to tell a line by."""
        return list(dict.fromkeys(heading for line in self.sheet.lines for heading in line.written))[:2]

    @property
    def unmatched(self) -> list[dict[str, Any]]:
        return self._rows(self.sheet.unmatched)

    @property
    def others(self) -> list[dict[str, Any]]:
        unmatched = {line.cell for line in self.sheet.unmatched}
        return self._rows([line for line in self.sheet.lines if line.cell not in unmatched])

    def _rows(self, lines: list[Line]) -> list[dict[str, Any]]:
        headings = self.headings
        return [
            {
                "line": line,
                "field": MATCH + line.label,
                "match": ITEMS[line.item].name if line.item else None,
                "passed_over": bool(line.item and line.amounts and not line.used),
                "figures": [line.written.get(heading) for heading in headings],
            }
            for line in lines
        ]
