"""The operations put together, with their schema and its page."""

from functools import cache, wraps
from typing import Any

import orjson
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import URLPattern, path, re_path
from django.utils.translation import gettext, gettext_noop
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from ninja import NinjaAPI
from ninja.parser import Parser

from creditweb.access import View
from creditweb.middleware import API_ROOT
from scoring.methods.wording import Message
from scoring.models.accounts import Role

from .. import errors
from . import batches, chains, changes, deals, enterprises, events, ratings, reference, scores, statements


class _StrictParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        # Unlike the standard library's, it refuses NaN, half a surrogate pair and endless nesting.
        return orjson.loads(request.body.removeprefix(b"\xef\xbb\xbf"))


_GROUPS = (enterprises, statements, events, chains, deals, ratings, changes, batches, scores, reference)
api = NinjaAPI(
    title="CreditWeb API",
    version="1",
    description=gettext_noop(
        "Money is in yuan, as a decimal string. Shares and rates are fractions: 0.15 is 15%. "
        "Lists are paged by cursor. Messages follow the header Accept-Language."
    ),
    urls_namespace="api",
    openapi_url=None,
    docs_url=None,
    parser=_StrictParser(),
    openapi_extra={"tags": [group.routes.tag for group in _GROUPS]},
)
for _group in _GROUPS:
    api.add_router("", _group.routes.router)
for _kind in list(api._exception_handlers):
    api.add_exception_handler(_kind, errors.respond)


@cache
def _schema() -> dict[str, Any]:
    document = dict(api.get_openapi_schema(path_prefix=API_ROOT))
    error = errors.Error.model_json_schema(ref_template="#/components/schemas/{model}")
    document["components"]["schemas"].update(error.pop("$defs"), Error=error)
    failure = {
        "description": gettext_noop("An error. Nothing was saved."),
        "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}},
    }
    for operations in document["paths"].values():
        for operation in operations.values():
            operation["responses"]["4XX"] = failure
    return document


def _in_readers_language(part: Any, key: object = None) -> Any:
    if isinstance(part, list):
        return [_in_readers_language(each) for each in part]
    if isinstance(part, dict):
        worded = {name: _in_readers_language(each, name) for name, each in part.items()}
        if "x-roles" in part:
            roles = " / ".join(str(Role(role).label) for role in part["x-roles"])
            worded["description"] = gettext("Needs the role: %(role)s.") % {"role": roles}
        return worded
    return gettext(part) if part and key in ("summary", "description") else part


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(_in_readers_language(_schema()), json_dumps_params={"ensure_ascii": False})


@login_not_required
@require_safe
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


def _for_programs(view: View) -> View:
    """The operation checks its own token, and with no cookie read there is no request to forge."""

    @wraps(view)
    def served(request: HttpRequest, **arguments: Any) -> Any:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        message = Message("This address takes only: %(methods)s.", methods=response["Allow"])
        refusal = errors.plain("method_not_allowed", message).response()
        refusal["Allow"] = response["Allow"]
        return refusal

    return login_not_required(csrf_exempt(never_cache(served)))


def _nowhere(request: HttpRequest) -> HttpResponse:
    return errors.respond(request, Http404())


urlpatterns = [
    path("openapi.json", schema, name="schema"),
    path("docs", docs, name="docs"),
    *(
        path(str(each.pattern), _for_programs(each.callback), name=each.name)
        for each in api.urls[0]
        if isinstance(each, URLPattern) and each.name != "api-root"
    ),
    re_path("", _for_programs(_nowhere), name="nowhere"),
]
