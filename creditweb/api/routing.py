"""Declaring an operation: who may call it, how its reply is written, and how a retry of it is answered."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import wraps
from typing import Any

import orjson
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_noop
from ninja import Router
from ninja.security import HttpBearer
from pydantic import BaseModel

from creditweb.access import STAFF, Request
from scoring.methods.wording import Refusal
from scoring.models.accounts import Role
from scoring.models.api import Token
from scoring.services.access import api_access, idempotency

from . import errors

View = Callable[..., Any]
_KEY, _KEY_PATTERN = "Idempotency-Key", "^[!-~]{1,200}$"
_KEY_PARAMETER = {
    "in": "header",
    "name": _KEY,
    "required": False,
    "schema": {"type": "string", "pattern": _KEY_PATTERN},
    "description": gettext_noop("A retry with the same key gets the first reply, and changes nothing."),
}


class Bearer(HttpBearer):
    def __init__(self, roles: Collection[Role]) -> None:
        super().__init__()
        self.roles = roles

    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        found = api_access.authenticate(token.strip())
        if found:
            if found.user.role not in self.roles:
                raise errors.forbidden()
            request.user = found.user
        return found


class Routes:
    """One group of operations. A view's name is its operation's id, and it calls its input `query` or `body`.

    A view returns whatever its reply can be read from, such as a row.
    """

    def __init__(self, tag: str, description: str) -> None:
        self.tag = {"name": tag, "description": description}
        self.router = Router(tags=[tag])

    def get(self, path: str, reply: type[BaseModel], summary: str) -> Callable[[View], View]:
        return self._add("GET", path, reply, summary)

    def file(self, path: str, media_type: str, summary: str) -> Callable[[View], View]:
        return self._add("GET", path, None, summary, extra={"responses": {200: {"content": {media_type: {}}}}})

    def compute(self, path: str, reply: type[BaseModel], summary: str) -> Callable[[View], View]:
        """A POST that saves nothing."""
        return self._add("POST", path, reply, summary)

    def create(self, path: str, reply: type[BaseModel], summary: str) -> Callable[[View], View]:
        return self._add("POST", path, reply, summary, writers=[Role.OFFICER], status=201)

    def act(self, path: str, reply: type[BaseModel], summary: str, *roles: Role) -> Callable[[View], View]:
        return self._add("POST", path, reply, summary, writers=roles or [Role.OFFICER])

    def patch(self, path: str, reply: type[BaseModel], summary: str) -> Callable[[View], View]:
        return self._add("PATCH", path, reply, summary, writers=[Role.OFFICER])

    def _add(
        self,
        method: str,
        path: str,
        reply: type[BaseModel] | None,
        summary: str,
        *,
        writers: Collection[Role] = (),
        status: int = 200,
        extra: dict[str, Any] | None = None,
    ) -> Callable[[View], View]:
        def register(view: View) -> View:
            self.router.add_api_operation(
                path,
                [method],
                _replying(view, reply, status, writes=bool(writers)),
                auth=Bearer(writers or STAFF),
                response={status: reply},
                operation_id=view.__name__,
                summary=summary,
                openapi_extra={"parameters": [_KEY_PARAMETER], "x-roles": list(map(str, writers))}
                if writers
                else extra,
            )
            return view

        return register


def _replying(view: View, reply: type[BaseModel] | None, status: int, *, writes: bool) -> View:
    @wraps(view)
    def operation(request: Request, **arguments: Any) -> HttpResponse:
        # A mistyped filter would otherwise return the whole book.
        known = type(arguments["query"]).model_fields if "query" in arguments else {}
        if unknown := sorted(request.GET.keys() - known.keys()):
            raise errors.unknown(unknown)
        if reply is None:
            return view(request, **arguments)

        def answer() -> str:
            return reply.model_validate(view(request, **arguments), context=request.user).model_dump_json()

        key, replayed = request.headers.get(_KEY), False
        if not writes or key is None:
            content = answer()
        elif re.fullmatch(_KEY_PATTERN, key):
            content, replayed = idempotency.once(actor=request.user, key=key, request=_essence(request), write=answer)
        else:
            raise Refusal("A key is 1 to 200 ASCII letters, digits or signs, without spaces.").about(_KEY)
        headers = {"Idempotent-Replayed": "true"} if replayed else {}
        return HttpResponse(content, content_type="application/json", status=status, headers=headers)

    return operation


def _essence(request: HttpRequest) -> bytes:
    """What makes two requests the same. A retry may well space or order its JSON differently."""
    body = request.body
    with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
        body = orjson.dumps(orjson.loads(body), option=orjson.OPT_SORT_KEYS)
    return f"{request.method} {request.path_info} ".encode() + body
