"""Requests generated from the schema, valid and not. CREDITWEB_FUZZ_EXAMPLES asks for a longer run."""

import json
import os
from collections import Counter

import pytest
import schemathesis
from django.core.serializers.json import DjangoJSONEncoder
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.access.routes_api import routes
from tests.tokens import TokenClient

EXAMPLES = int(os.environ.get("CREDITWEB_FUZZ_EXAMPLES", 8))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


@pytest.fixture
def schema(db):
    # As Django's test client does, so that the test's transaction outlives each request.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    config = schemathesis.Config.from_dict({"generation": {"with-security-parameters": False}})
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application(), config=config)
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def aim(case, route, data):
    """Random ids find no row and random bodies break the first rule, so start from a request that succeeds."""
    case.path_parameters = dict(zip(case.path_parameters or {}, route.args, strict=False))
    if isinstance(case.body, dict) and case.body:
        kept = data.draw(st.sets(st.sampled_from(sorted(case.body)), max_size=2))
        sound = json.loads(json.dumps(route.data, cls=DjangoJSONEncoder))
        case.body = {**sound, **{name: case.body[name] for name in sorted(kept)}}


def test_no_request_causes_a_server_error_or_a_reply_that_the_schema_does_not_describe(cast, schema):
    table = {route.name: route for route in routes(cast)}
    tokens = {role: TokenClient(getattr(cast, role)).secret for role in ("officer", "approver")}
    statuses, succeeded = Counter(), set()

    def exercise(operation):
        declared = operation.definition.raw
        route = table[f"api:{declared['operationId']}"]
        role = declared.get("x-roles", ["officer"])[0]
        headers = {"Authorization": f"Bearer {tokens[role]}", "Host": "localhost"}
        modes = [GenerationMode.POSITIVE]
        if "requestBody" in declared or any(each["in"] == "query" for each in declared["parameters"]):
            modes.append(GenerationMode.NEGATIVE)

        @seed(1)
        @settings(max_examples=EXAMPLES if len(modes) > 1 else 2, phases=[Phase.generate])
        @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes]), st.data())
        def send(case, data):
            if data.draw(st.sampled_from([True, True, True, False])):
                aim(case, route, data)
            with transaction.atomic():
                response = case.call_and_validate(headers=headers, checks=CHECKS)
                transaction.set_rollback(True)
            statuses[response.status_code] += 1
            if response.status_code < 300:
                succeeded.add(route.name)

        send()

    for operation in schema.get_all_operations():
        exercise(operation.ok())
    print(f"{statuses.total()} requests: {dict(statuses)}")
    # A run that got no further than the door would prove nothing.
    assert succeeded == {name for name, route in table.items() if route.by_token}
    assert statuses[422] > 50
