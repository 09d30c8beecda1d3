from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.officers.enterprises.views import get_enterprise
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.files.statements.template import blank_statements
from scoring.models.accounts import Role
from scoring.models.statements import StatementUpload
from scoring.services.financials import statement_corrections, statement_previews, statement_uploads

from .forms import UploadForm
from .preview_form import PreviewForm
from .views import after_saving


def _upload_for(request: Request, upload_id: int) -> StatementUpload:
    return get_object_or_404(StatementUpload.objects.visible_to(request.user), pk=upload_id, owner=request.user)


@allow(Role.OFFICER)
def upload(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusal_on(form):
            files = [(file.name, file.read()) for file in form.cleaned_data["chosen"]]
            started = statement_uploads.start(actor=request.user, enterprise=enterprise, files=files)
            return redirect("statements:preview", started.pk)
    context = {
        "enterprise": enterprise,
        "form": form,
        "most_files": statement_uploads.MOST_FILES,
        "open_previews": enterprise.statement_uploads.filter(owner=request.user).order_by("-pk"),
    }
    return render(request, "statements/upload.html", context)


@allow(Role.OFFICER)
def template(request: Request) -> HttpResponse:
    return download(request, blank_statements(), f"{gettext('Financial statements')}.xlsx")


@allow(Role.OFFICER)
def preview(request: Request, upload_id: int) -> HttpResponse:
    pending = _upload_for(request, upload_id)
    form, found = PreviewForm(posted(request), pending), None
    if form.is_valid():
        with refusal_on(form):
            found = statement_uploads.adjust(actor=request.user, upload=pending, **form.answers())
            if "save" in request.POST:
                if found.is_complete and not form.saw(found):
                    raise statement_uploads.changed_since_shown()
                saved = statement_uploads.save(
                    actor=request.user, preview=found, keep=form.ticked("keep"), audited=form.audited_periods(found)
                )
                return after_saving(request, pending.enterprise, saved)
    found = found or statement_previews.preview(pending)
    context = {
        "enterprise": pending.enterprise,
        "preview": found,
        "form": form,
        "periods": form.periods(found),
        "cards": form.file_cards(found),
    }
    return render(request, "statements/preview.html", context)


@allow(Role.OFFICER)
@require_POST
def discard(request: Request, upload_id: int) -> HttpResponse:
    pending = _upload_for(request, upload_id)
    with refusal_as_message(request):
        statement_uploads.discard(actor=request.user, upload=pending)
        messages.success(request, gettext("The preview was discarded. Nothing was saved."))
    return redirect("statements:overview", pending.enterprise_id)


@allow(*STAFF)
def corrections(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    rows = statement_corrections.applying_to(enterprise).select_related("made_by")
    return render(request, "statements/corrections.html", {"enterprise": enterprise, "corrections": rows})


@allow(Role.OFFICER)
@require_POST
def forget(request: Request, enterprise_id: int, correction_id: int) -> HttpResponse:
    enterprise = get_enterprise(request, enterprise_id)
    correction = get_object_or_404(statement_corrections.applying_to(enterprise), pk=correction_id)
    with refusal_as_message(request):
        statement_corrections.forget(actor=request.user, correction=correction)
        messages.success(request, gettext("The match was removed. Saved statements are unchanged."))
    return redirect("statements:corrections", enterprise.pk)
