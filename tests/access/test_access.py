"""Every route, for every kind of visitor."""

import importlib
import pkgutil

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

import tests.access
from scoring.models.jobs import Worker
from tests.access.route import EVERYONE, SIGNED_IN
from tests.builders import signed_in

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
    return signed_in(getattr(cast, visitor)) if visitor in SIGNED_IN else Client()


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
            with transaction.atomic():
                Worker.objects.create(name="test", seen_at=timezone.now())
                response = getattr(client, route.method)(reverse(route.name, args=route.args), route.data)
                transaction.set_rollback(True)
            broken = response.status_code == 405 or response.status_code >= 500
            if broken or was_let_in(response) != (visitor in route.allowed):
                wrong.append((route.name, visitor, response.status_code))
    assert wrong == []
