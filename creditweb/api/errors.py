"""Every error of the API has one shape: a code for programs, and messages for people that name their fields."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext_noop
from ninja.errors import AuthenticationError, HttpError, ValidationError
from pydantic import BaseModel, Field

from scoring.methods.wording import Message, Refusal
from scoring.services.access.idempotency import KeyReused

logger = logging.getLogger(__name__)
Code = Literal[
    "malformed",
    "unauthenticated",
    "forbidden",
    "not_found",
    "method_not_allowed",
    "key_reused",
    "too_large",
    "invalid",
    "server_error",
]
STATUSES: dict[Code, int] = {
    "malformed": 400,
    "unauthenticated": 401,
    "forbidden": 403,
    "not_found": 404,
    "method_not_allowed": 405,
    "key_reused": 409,
    "too_large": 413,
    "invalid": 422,
    "server_error": 500,
}
_MOST_FAULTS = 100
# The services' names for fields that the API calls otherwise.
_FIELDS = {"withdrawal_reason": "reason"} | {name: f"{name}_id" for name in ("chain", "core", "deal", "version")}
# By pydantic's type of error, whose context fills the slots.
_WORDING = {
    "missing": gettext_noop("This is required."),
    "extra_forbidden": gettext_noop("There is no such field or parameter."),
    "string_type": gettext_noop("This must be a string."),
    "string_too_short": gettext_noop("This cannot be empty."),
    "string_too_long": gettext_noop("This can have at most %(max_length)s characters."),
    "too_short": gettext_noop("This cannot be empty."),
    "too_long": gettext_noop("This can have at most %(max_length)s entries."),
    "greater_than_equal": gettext_noop("This must be at least %(ge)s."),
    "less_than_equal": gettext_noop("This must be at most %(le)s."),
    "list_type": gettext_noop("This must be a JSON array."),
    **dict.fromkeys(("int_type", "int_parsing"), gettext_noop("This must be a whole number.")),
    **dict.fromkeys(("float_type", "finite_number"), gettext_noop("This must be a number.")),
    **dict.fromkeys(("bool_type", "bool_parsing"), gettext_noop("This must be true or false.")),
    **dict.fromkeys(("dict_type", "model_type"), gettext_noop("This must be a JSON object.")),
    **dict.fromkeys(("enum", "literal_error"), gettext_noop("This must be one of: %(expected)s.")),
}


class Fault(BaseModel):
    field: str | None = Field(description=gettext_noop("The path of the field or parameter at fault, if one is."))
    message: str


class Error(BaseModel):
    code: Code
    errors: list[Fault]


class Rejection(Exception):
    def __init__(self, code: Code, faults: Iterable[tuple[str | None, object]]) -> None:
        self.code, self.faults = code, list(faults)

    def response(self) -> HttpResponse:
        faults = [Fault(field=field, message=str(message)) for field, message in self.faults[:_MOST_FAULTS]]
        return HttpResponse(
            Error(code=self.code, errors=faults).model_dump_json(),
            content_type="application/json",
            status=STATUSES[self.code],
            headers={"WWW-Authenticate": "Bearer"} if self.code == "unauthenticated" else {},
        )


def plain(code: Code, message: Message) -> Rejection:
    return Rejection(code, [(None, message)])


def unknown(fields: Iterable[str]) -> Rejection:
    return Rejection("invalid", [(field, Message(_WORDING["extra_forbidden"])) for field in fields])


def forbidden() -> Rejection:
    return plain("forbidden", Message("Your role does not allow this step."))


def too_large() -> Rejection:
    limit = f"{settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 1024**2:g}"
    return plain("too_large", Message("A request's body can be at most %(limit)s MB.", limit=limit))


def respond(request: HttpRequest, error: Any) -> HttpResponse:
    return _rejection(request, error).response()


def _rejection(request: HttpRequest, error: Exception) -> Rejection:
    match error:
        case Rejection():
            return error
        case Refusal():
            field = _FIELDS.get(error.field, error.field) or None
            return Rejection("invalid", [(field, message) for message in error.messages])
        case ValidationError():
            return Rejection("invalid", map(_field_fault, error.errors))
        case AuthenticationError():
            message = Message("Send a token that is in force, in the header “Authorization: Bearer TOKEN”.")
            return plain("unauthenticated", message)
        case Http404():
            return plain("not_found", Message("There is no such address or record, or it belongs to another branch."))
        case KeyReused():
            message = Message("This key was already used for a different request.")
            return Rejection("key_reused", [("Idempotency-Key", message)])
        case RequestDataTooBig():
            return too_large()
        case HttpError() | SuspiciousOperation():
            return plain("malformed", Message("The request cannot be read. Its body must be JSON in UTF-8."))
    logger.error("%s %s failed.", request.method, request.path, exc_info=error)
    message = Message("The work stopped because of a fault in CreditWeb. The server's log has the details.")
    return plain("server_error", message)


def _field_fault(error: Mapping[str, Any]) -> tuple[str | None, object]:
    # A location starts with the part of the request, and for a body also with the view's name for it.
    source, *path = error["loc"]
    field = ".".join(map(str, path[1:] if source == "body" else path)) or None
    context = error.get("ctx", {})
    if error["type"] == "value_error":
        return field, context["error"]
    if "expected" in context:
        context = {"expected": context["expected"].replace(" or ", ", ").replace("'", "")}
    return field, Message(_WORDING.get(error["type"], gettext_noop("This value is not valid.")), **context)
