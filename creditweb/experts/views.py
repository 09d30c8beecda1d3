from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from creditweb.access import Request, allow
from scoring.models.accounts import Role
from scoring.models.panels import Assignment

from .access import for_its_expert


@allow(*Role)
def home(request: Request) -> HttpResponse:
    return render(request, "experts/home.html")


@for_its_expert
def task(request: HttpRequest, assignment: Assignment) -> HttpResponse:
    return render(request, "experts/home.html")
