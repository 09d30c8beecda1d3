"""Every route, for every kind of visitor."""

import importlib
import pkgutil

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

import tests.access
from scoring.models.accounts import Role, User
from scoring.models.jobs import Worker
from tests import experts
from tests.access.route import ANY_STAFF, EVERYONE, SIGNED_IN
from tests.builders import signed_in, user
from tests.tokens import TokenClient

TABLES = [module.name for module in pkgutil.iter_modules(tests.access.__path__) if module.name.startswith("routes_")]


def routes_in(table, cast):
    return importlib.import_module(f"tests.access.{table}").routes(cast)


def route_names(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(
                pattern.url_patterns, f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix
            )
        else:
            yield f"{prefix}{pattern.name or pattern.pattern}"


def client_for(visitor, cast):
    if visitor == "link":
        return experts.holder(experts.seat(cast))
    return signed_in(getattr(cast, visitor)) if visitor in SIGNED_IN else Client()


def token_clients(cast):
    """An expert can create no token, but someone who became an expert may still hold one."""
    former = user("former_officer", Role.OFFICER, cast.branch)
    clients = {visitor: TokenClient(getattr(cast, visitor)) for visitor in sorted(ANY_STAFF)}
    clients["expert"] = TokenClient(former)
    User.objects.filter(pk=former.pk).update(role=Role.EXPERT)
    return clients


def visit(client, route):
    """The response, with whatever the visit did undone."""
    options = {"content_type": "application/json"} if route.by_token and route.method != "get" else {}
    with transaction.atomic():
        Worker.objects.create(name="test", seen_at=timezone.now())
        response = getattr(client, route.method)(reverse(route.name, args=route.args), route.data, **options)
        transaction.set_rollback(True)
    return response


def was_let_in(response):
    sent_to_login = response.status_code == 302 and response.url.startswith(reverse("accounts:login") + "?next=")
    return not sent_to_login and response.status_code not in (401, 403, 404)


def test_the_table_holds_every_route(cast):
    listed = set()
    for table in TABLES:
        with transaction.atomic():
            listed |= {route.name for route in routes_in(table, cast)}
            transaction.set_rollback(True)
    assert set(route_names(get_resolver().url_patterns)) == listed


@pytest.mark.parametrize("table", TABLES)
def test_each_visitor_gets_in_only_where_the_table_says(cast, table):
    routes = routes_in(table, cast)
    clients = {visitor: client_for(visitor, cast) for visitor in sorted(EVERYONE)}
    wrong = []
    for route in routes:
        for visitor, signed in clients.items():
            client = Client()
            client.cookies.load({name: cookie.value for name, cookie in signed.cookies.items()})
            response = visit(client, route)
            if route.by_token:
                right = response.status_code == 401
            else:
                broken = response.status_code == 405 or response.status_code >= 500
                right = not broken and was_let_in(response) == (visitor in route.allowed)
            if not right:
                wrong.append((route.name, visitor, response.status_code))
    assert wrong == []


def test_each_token_gets_in_only_where_the_table_says(cast):
    routes, clients = routes_in("routes_api", cast), token_clients(cast)
    wrong = []
    for route in routes:
        for visitor, client in clients.items():
            response = visit(client, route)
            if not route.by_token:
                right = was_let_in(response) == ("stranger" in route.allowed)
            elif visitor in route.allowed:
                right = response.status_code < 300
            else:
                right = response.status_code in (403, 404)
            if not right:
                wrong.append((route.name, visitor, response.status_code))
    assert wrong == []


def test_the_table_calls_each_operation_of_the_api_by_its_own_method(cast, client):
    paths = client.get(reverse("api:schema")).json()["paths"].values()
    declared = {(f"api:{each['operationId']}", method) for path in paths for method, each in path.items()}
    assert {(route.name, route.method) for route in routes_in("routes_api", cast) if route.by_token} == declared
