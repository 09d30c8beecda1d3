"""What the other operations refer to: the caller, the master scale and the index systems."""

from datetime import datetime
from typing import Annotated, Literal

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from ninja import Query
from pydantic import Field

from creditweb.access import Request
from creditweb.ui.downloads import download
from scoring.files.cases import dump_document
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.services.grading import rating_inputs
from scoring.services.systems import versions

from ..fields import BranchCode, GradeName, Output, one_of, optional
from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch

routes = Routes("reference", gettext_noop("Index systems, the master scale and your token."))
Subject = Annotated[str, *one_of(IndexVersion.Subject)]
_VERSIONS = "/index-systems/versions"


class Caller(Output):
    username: str
    role: str
    branch: BranchCode


class MasterGradeOut(Output):
    name: str
    rank: int = Field(description=gettext_noop("Notches below the best grade."))
    band: str
    meaning: str
    meaning_en: str


class MasterScale(Output):
    items: list[MasterGradeOut]


class VersionQuery(Paging):
    state: Literal["published", "retired"] = "published"
    subject: Subject = optional()


class VersionOut(Output):
    id: int
    system_id: int
    number: int
    state: Literal["published", "retired"]
    subject: Subject
    title: str
    title_en: str
    published_at: datetime


class IndexNode(Output):
    code: str
    parent: str | None
    name: str
    name_en: str
    weight: float = Field(description=gettext_noop("Among its siblings."))
    answer: Literal["value", "scores", "votes"] | None = Field(description=gettext_noop("What an indicator takes."))
    unit: str
    source: str
    required: bool


class IndexGrade(Output):
    name: str
    name_en: str
    min_score: float
    grade: GradeName
    advice: str


class VersionDetail(VersionOut):
    method: str
    min_coverage: float
    nodes: list[IndexNode]
    grades: list[IndexGrade]


@routes.get(_VERSIONS, Page[VersionOut], gettext_noop("List the published versions of the index systems"))
def list_versions(request: Request, query: Query[VersionQuery]) -> object:
    return page(fetch.versions().filter(state=query.state, **query.filters("subject")), query)


@routes.get(_VERSIONS + "/{int:version_id}", VersionDetail, gettext_noop("Read a version's indicators and grades"))
def get_version(request: Request, version_id: int) -> object:
    version = get_object_or_404(fetch.versions(), pk=version_id)
    loaded = versions.load(version)
    system = loaded.system
    parents = {child.code: branch.code for branch in system.branches for child in branch.children}
    nodes = [
        {
            "code": code,
            "parent": parents.get(code),
            "name": node.name.zh,
            "name_en": node.name.en,
            "weight": loaded.weights.local[code],
            "answer": None if node.children else rating_inputs.answer_kind(system, node),
            "unit": node.unit,
            "source": "" if node.children else node.source.kind,
            "required": node.missing == "required",
        }
        for code, node in system.nodes.items()
    ]
    grades = [
        {"name": it.key, "name_en": it.name.en, "min_score": it.start, "grade": it.master, "advice": it.advice}
        for it in system.grades
    ]
    rules = {"method": system.evaluation.method, "min_coverage": system.min_coverage}
    return {**dict(VersionOut.model_validate(version)), **rules, "nodes": nodes, "grades": grades}


@routes.file(_VERSIONS + "/{int:version_id}/case-file", "application/json", gettext_noop("Download a version in full"))
def get_version_case_file(request: Request, version_id: int) -> HttpResponse:
    version = get_object_or_404(fetch.versions(), pk=version_id)
    return download(request, dump_document(version.definition), f"version-{version.pk}.json", about=version)


@routes.get("/grades", MasterScale, gettext_noop("List the master scale's grades, best first"))
def list_grades(request: Request) -> object:
    return {"items": list(MasterGrade.objects.all())}


@routes.get("/me", Caller, gettext_noop("See whose token this is"))
def get_caller(request: Request) -> object:
    return request.user
