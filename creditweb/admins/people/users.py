from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.accounts.lockout import locked_usernames
from creditweb.ui.forms import posted, refusal_as_message, refusal_on, render_form
from scoring.models.accounts import Role, User
from scoring.services import audit
from scoring.services.access import credentials, people

from .forms import UserFilterForm, UserForm


@allow(Role.ADMIN)
def listing(request: Request) -> HttpResponse:
    form = UserFilterForm(request.GET)
    wanted = form.cleaned_data if form.is_valid() else {}
    users = User.objects.select_related("branch").order_by("-is_active", "username")
    if text := wanted.get("q"):
        users = users.filter(Q(username__icontains=text) | Q(name__icontains=text))
    if role := wanted.get("role"):
        users = users.filter(role=role)
    if branch := wanted.get("branch"):
        users = users.filter(branch__in=branch.subtree())
    context = {
        "form": form,
        "page": Paginator(users, 50).get_page(request.GET.get("page")),
        "locked": locked_usernames(),
    }
    return render(request, "people/users.html", context)


@allow(Role.ADMIN)
def create(request: Request) -> HttpResponse:
    form = UserForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            password = credentials.temporary_password()
            return _hand_over(
                request, people.create_user(actor=request.user, password=password, **form.cleaned_data), password
            )
    lead = _("The next page gives a temporary password to hand over.")
    return render_form(request, form, title=_("Add a user"), lead=lead, back=reverse("people:users"))


@allow(Role.ADMIN)
def edit(request: Request, user_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=user_id)
    form = UserForm(posted(request), initial=audit.snapshot(person, people.USER_FIELDS))
    if form.is_valid():
        with refusal_on(form):
            person = people.update_user(actor=request.user, user=person, **form.cleaned_data)
            messages.success(request, _("Saved %(name)s.") % {"name": person})
            return redirect("people:user", person.pk) if people.left_behind(person) else redirect("people:users")
    context = {"form": form, "person": person, "locked": person.username.lower() in locked_usernames()}
    return render(request, "people/user.html", {**context, "left_behind": people.left_behind(person)})


@allow(Role.ADMIN)
@require_POST
def disable(request: Request, user_id: int) -> HttpResponse:
    with refusal_as_message(request):
        people.disable_user(actor=request.user, user=get_object_or_404(User, pk=user_id))
        messages.success(request, _("The user is disabled. Their sessions, tokens and links have ended."))
    return redirect("people:user", user_id)


@allow(Role.ADMIN)
@require_POST
def enable(request: Request, user_id: int) -> HttpResponse:
    with refusal_as_message(request):
        people.enable_user(actor=request.user, user=get_object_or_404(User, pk=user_id))
        messages.success(request, _("The user can sign in again."))
    return redirect("people:user", user_id)


@allow(Role.ADMIN)
@require_POST
def unlock(request: Request, user_id: int) -> HttpResponse:
    credentials.unlock(actor=request.user, user=get_object_or_404(User, pk=user_id))
    messages.success(request, _("The user can sign in again."))
    return redirect("people:user", user_id)


@allow(Role.ADMIN)
@require_POST
def reset(request: Request, user_id: int) -> HttpResponse:
    person = get_object_or_404(User, pk=user_id)
    return _hand_over(request, person, credentials.reset_sign_in(actor=request.user, user=person))


def _hand_over(request: Request, person: User, password: str) -> HttpResponse:
    # Shown straight away: a redirect would have to store the password in a cookie or the session.
    return render(request, "people/password.html", {"person": person, "password": password})
