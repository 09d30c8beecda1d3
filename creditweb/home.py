from django.http import HttpResponse
from django.shortcuts import render

from scoring.models.accounts import Role

from .access import Request, allow


@allow(*Role)
def home(request: Request) -> HttpResponse:
    return render(request, "base.html")
