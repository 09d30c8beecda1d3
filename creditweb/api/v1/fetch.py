"""From a request to its rows. One that the address names is not found; one that a field names is that field's fault."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.shortcuts import get_object_or_404

from creditweb.access import Request
from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion, MasterGrade

Row = TypeVar("Row", bound=Model)


def chosen(rows: QuerySet[Row], field: str, **lookup: object) -> Row:
    if row := rows.filter(**lookup).first():
        return row
    raise Refusal("There is no such record, or it belongs to another branch.").about(field)


def enterprise(request: Request, enterprise_id: int) -> Enterprise:
    return get_object_or_404(Enterprise.objects.visible_to(request.user), pk=enterprise_id)


def deal(request: Request, deal_id: int) -> Deal:
    return get_object_or_404(Deal.objects.visible_to(request.user), pk=deal_id)


def branch(request: Request, code: str) -> Branch:
    return chosen(Branch.objects.visible_to(request.user), "branch", code=code)


def grade(name: str) -> MasterGrade:
    if found := MasterGrade.objects.filter(name=name).first():
        return found
    raise Refusal("The master scale has no such grade.").about("grade")


def versions() -> QuerySet[IndexVersion]:
    """Drafts change, so the API shows them to nobody."""
    return IndexVersion.objects.exclude(state=IndexVersion.State.DRAFT).defer("definition")


def version(version_id: int) -> IndexVersion:
    if found := versions().filter(pk=version_id).first():
        return found
    raise Refusal("No version of an index system was published with this id.").about("version_id")
