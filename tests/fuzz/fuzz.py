"""Runs Schemathesis on every operation of the served OpenAPI document, as a company's owner.

It fails on a 5xx, and on any answer that the document does not describe.
"""

import argparse
import sys
from collections import Counter
from typing import Any, cast

import hypothesis
import schemathesis
from hypothesis import HealthCheck, Phase, strategies
from schemathesis import APIOperation, Case, GenerationMode, SerializationContext
from schemathesis.checks import CHECKS, load_all_checks

from fixture import Fixture
from server import serve

CHECK_NAMES = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
APIS = ["ticketing", "admin", "account", "v1", "widget"]


@schemathesis.serializer("application/octet-stream")
def as_mail(_: SerializationContext, value: Any) -> bytes:
    return b"From: sam@example.com\r\n\r\n" + str(value).encode(errors="replace")


def fuzz(
    operation: APIOperation[Any, Any, Any, Any], fixture: Fixture, examples: int, seed: int
) -> Counter[int]:
    """Returns how often each status code occurred."""
    statuses: Counter[int] = Counter()
    modes = [GenerationMode.POSITIVE]
    if operation.body or operation.query:
        modes.append(GenerationMode.NEGATIVE)
    cases = strategies.one_of([operation.as_strategy(generation_mode=mode) for mode in modes])

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @hypothesis.given(case=cases, draw=strategies.integers(0, 3))
    def attempt(case: Case[Any], draw: int) -> None:
        # The server calls webhooks and identity providers, so a generated URL must never reach it.
        if isinstance(case.body, dict):
            case.body.update(dict.fromkeys(case.body.keys() & {"url", "issuer"}, "https://nowhere.invalid/"))
        # Three cases in four name things that exist, so that they get past the 404.
        if draw < 3:
            fixture.use_real_ids(case)
        case.headers.pop("Authorization", None)
        response = case.call(headers=fixture.headers)
        statuses[response.status_code] += 1
        case.validate_response(response, checks=cast(Any, CHECKS.get_by_names(CHECK_NAMES)))

    attempt()
    return statuses


def fuzz_all(url: str, examples: int, seed: int) -> bool:
    load_all_checks()
    fixture = Fixture(url)
    failures, sent = 0, 0
    tried: Counter[str] = Counter()
    succeeded: Counter[str] = Counter()
    for result in schemathesis.openapi.from_url(f"{url}/api/openapi.json").get_all_operations():
        operation = result.ok()  # type: ignore[union-attr]
        api = operation.definition.raw["operationId"].split("_")[0]
        tried[api] += 1
        try:
            statuses = fuzz(operation, fixture, examples, seed)
            sent += statuses.total()
            succeeded[api] += any(status < 300 for status in statuses)
        except (Exception, BaseExceptionGroup) as error:
            failures += 1
            print(f"FAILED {operation.label}\n{error}\n")
        if operation.method.upper() == "DELETE" or not fixture.is_intact():
            fixture = Fixture(url)
    for api in APIS:
        print(f"{api}: {succeeded[api]} of {tried[api]} operations were also seen to succeed")
    print(f"{sent} requests, {failures} operations at fault")
    return failures == 0 and all(succeeded[api] for api in APIS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the deskless command")
    parser.add_argument("--examples", type=int, default=8, help="for each operation")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with serve(arguments.binary) as url:
        return 0 if fuzz_all(url, arguments.examples, arguments.seed) else 1


if __name__ == "__main__":
    sys.exit(main())
