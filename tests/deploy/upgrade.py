"""Deploys an earlier release to MiniStack, stores data with it, and upgrades that stack to this version."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import requests
from samcli.yamlhelper import yaml_parse

import documented
from deployment import PASSWORD, Deployment, expect, step
from sandbox import start_sandbox

TICKETS = 30
FILE = b"The invoice"
RECORDED_PATHS = ["me", "tickets?limit=100", "tickets?q=batteries", "tickets/1/comments", "dashboard"]
WAIT_SECONDS = 300


class Company:
    """A company's API, as its owner."""

    def __init__(self, deployment: Deployment) -> None:
        self.deployment = deployment
        self.token = deployment.register("owner")
        self.call("companies", {"name": "Acme", "slug": "acme"})

    def call(self, path: str, body: object = None) -> Any:
        response = self.deployment.call(f"/api/v1/{path}", body, self.token)
        expect(f"whether {path} succeeds ({response.text})", response.ok, True)
        return response.json()

    def count(self, query: str) -> int:
        return len(self.call(f"tickets?limit=100&{query}")["data"])


def transfer(method: str, url: str, **options: Any) -> bytes:
    with requests.Session() as session:
        session.trust_env = False
        response = session.request(method, url, timeout=60, **options)
    response.raise_for_status()
    return response.content


def wait_until(what: str, is_true: Callable[[], bool]) -> None:
    step(f"waiting until {what}")
    deadline = time.monotonic() + WAIT_SECONDS
    while not is_true():
        expect(f"whether, within {WAIT_SECONDS} s, {what}", time.monotonic() < deadline, True)
        time.sleep(2)


def store_data(company: Company) -> None:
    for number in range(1, TICKETS + 1):
        requester = f"customer{number}@example.com"
        company.call(
            "tickets", {"title": "Flat", "description": "Two batteries.", "requester_email": requester}
        )
    company.call("tickets/1/comments", {"body": "We are on it."})
    company.call("tickets/1/comments", {"body": "A note.", "visibility": "internal"})
    file = {"filename": "invoice.txt", "mime_type": "text/plain", "size_bytes": len(FILE)}
    upload = company.call("tickets/1/attachments", file)
    transfer("PUT", upload["upload_url"], headers=upload["upload_headers"], data=FILE)
    company.call(f"tickets/1/attachments/{upload['id']}/complete", {})
    wait_until("the tickets are indexed", lambda: company.count("q=batteries") == TICKETS)
    wait_until("they are counted", lambda: company.call("dashboard")["by_status"]["open"] == TICKETS)


def contains(now: Any, then: Any) -> bool:
    """An object may have gained fields. Everything else must be equal."""
    if isinstance(then, dict):
        return all(name in now and contains(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(contains, now, then))
    return bool(now == then)


def check_data(company: Company, recorded: dict[str, Any]) -> None:
    for path, then in recorded.items():
        now = company.call(path)
        expect(f"whether {path} is intact\nwas {then}\n is {now}", contains(now, then), True)
    (file,) = company.call("tickets/1/attachments")["data"]
    expect("the file", transfer("GET", file["download_url"]), FILE)
    company.call("auth/login", {"email": "owner@example.com", "password": PASSWORD})


def check_backfill(company: Company) -> None:
    wait_until("the reports are complete", lambda: company.call("reports")["is_complete"])
    expect("the tickets in the report", company.call("reports")["total"]["created"], TICKETS)
    expect("the tickets that a word's other form finds", company.count("search=battery"), TICKETS)
    expect("the tickets that need a reply", company.count("sort=needs_reply&needs_reply=true"), TICKETS - 1)


def build(deployment: Deployment, checkout: Path, binaries: Path) -> None:
    deployment.binaries = binaries.resolve()
    deployment.build(yaml_parse((checkout / "infra/template.yaml").read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier_checkout", type=Path, help="a checkout of the earlier release")
    parser.add_argument("earlier_binaries", type=Path, help="the folder with its `deskless` and functions")
    parser.add_argument("binaries", type=Path, help="the same for this version")
    parser.add_argument("ministack_python", type=Path, help="a Python that has MiniStack installed")
    arguments = parser.parse_args()

    with start_sandbox(arguments.ministack_python.absolute()) as sandbox:
        deployment = Deployment(sandbox, arguments.earlier_binaries)
        build(deployment, arguments.earlier_checkout, arguments.earlier_binaries)
        deployment.run(documented.command("deploying.md", "^sam deploy.*MailFrom"))
        company = Company(deployment)
        store_data(company)
        recorded = {path: company.call(path) for path in RECORDED_PATHS}
        parameters, outputs = deployment.parameters(), deployment.outputs()

        build(deployment, documented.CHECKOUT, arguments.binaries)
        deployment.run(documented.command("deploying.md", "^sam deploy"))
        expect("whether the parameters are kept", contains(deployment.parameters(), parameters), True)
        expect("whether the outputs are kept", contains(deployment.outputs(), outputs), True)
        check_data(company, recorded)
        check_backfill(company)
        check_data(company, recorded)
        deployment.check()
    step("passed")


if __name__ == "__main__":
    main()
