"""The reply to a saved answer, which `static/js/answers.js` reads."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import JsonResponse

from scoring.methods.wording import Refusal
from scoring.services.experts.answering import Conflict


def reply(form: forms.BaseForm, save: Callable[[], object], state: Callable[[], dict[str, Any]]) -> JsonResponse:
    """Save, then describe the page as it now is, so that a stale tab catches up with every answer."""
    if not form.is_valid():
        return refused(" ".join(str(error) for errors in form.errors.values() for error in errors))
    try:
        save()
    except Conflict as conflict:
        return JsonResponse({**state(), "error": str(conflict)}, status=409)
    except Refusal as refusal:
        return refused(str(refusal))
    return JsonResponse(state())


def refused(reason: str) -> JsonResponse:
    return JsonResponse({"error": reason}, status=422)
