"""Validates the served OpenAPI document, generates a client from it, and works one ticket through that."""

import argparse
import importlib
import io
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path
from typing import Any

import httpx
from openapi_spec_validator import OpenAPIV31SpecValidator

sys.path.append(str(Path(__file__).resolve().parent.parent / "fuzz"))

from server import serve

PACKAGE = "deskless_client"


def generate(document: Path, package: Path) -> None:
    """Uses the generator's defaults, under which it also runs ruff from the PATH."""
    command = ["openapi-python-client", "generate", "--fail-on-warning", "--meta", "none"]
    command += ["--path", str(document), "--output-path", str(package)]
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    subprocess.run(command, env=os.environ | {"PATH": path}, check=True)


def check_nothing_is_dropped(document: dict[str, Any], package: Path) -> None:
    operations = {each["operationId"] for path in document["paths"].values() for each in path.values()}
    modules = {file.stem: file.parent.name for file in package.glob("api/*/*.py")}
    assert operations <= modules.keys(), f"no function for {operations - modules.keys()}"
    for name in operations:
        importlib.import_module(f"{PACKAGE}.api.{modules[name]}.{name}")

    # Any other schema is a plain string or a union, and needs no class.
    schemas = {
        name.replace("_", "")
        for name, schema in document["components"]["schemas"].items()
        if schema.get("type") == "object" or "allOf" in schema or "enum" in schema
    }
    classes = set(importlib.import_module(f"{PACKAGE}.models").__all__)
    assert schemas <= classes, f"no class for {schemas - classes}"
    print(f"The client has all {len(operations)} operations and {len(schemas)} models")


def expect(status: int, response: Any) -> Any:
    assert response.status_code == status, f"expected {status}, got {response.status_code} {response.content}"
    return response.parsed


def work_a_ticket(url: str) -> None:
    from deskless_client import AuthenticatedClient, Client, models
    from deskless_client.api.v1_auth import v1_register
    from deskless_client.api.v1_comments import v1_create_comment, v1_list_comments
    from deskless_client.api.v1_companies import v1_create_company
    from deskless_client.api.v1_directory import v1_create_field, v1_list_fields
    from deskless_client.api.v1_integrations import v1_receive_mail
    from deskless_client.api.v1_tickets import (
        v1_create_ticket,
        v1_list_events,
        v1_list_tickets,
        v1_read_ticket,
        v1_update_ticket,
    )
    from deskless_client.types import File

    options = {"trust_env": False}
    anonymous = Client(url, httpx_args=options)
    body = models.SignUp(email="owner@example.com", password="Generated-42!")
    tokens = expect(201, v1_register.sync_detailed(client=anonymous, body=body))
    owner = AuthenticatedClient(url, token=tokens.access_token, httpx_args=options)
    company = expect(201, v1_create_company.sync_detailed(client=owner, body=models.CompanyBody(name="Acme")))
    body = models.FieldBody.from_dict(
        {"key": "order", "label": "No.", "datatype": "number", "is_indexed": True}
    )
    field = expect(201, v1_create_field.sync_detailed(client=owner, body=body))
    assert expect(200, v1_list_fields.sync_detailed(client=anonymous, company=company.slug)).data == [field]

    def create(priority: str, order: int) -> Any:
        fields = {
            "title": "Late",
            "description": "Help",
            "priority": priority,
            "custom_fields": {"order": order},
        }
        return v1_create_ticket.sync_detailed(client=owner, body=models.TicketBody.from_dict(fields))

    created = create("high", 17)
    ticket = expect(201, created)
    urgent = expect(201, create("urgent", 17))
    expect(201, create("low", 17))
    expect(201, create("high", 18))

    def list_filtered() -> Any:
        priorities = [models.V1ListTicketsPriorityItem(word) for word in ("high", "urgent")]
        fields = models.V1ListTicketsFields.from_dict({"field.order": 17})
        return expect(
            200, v1_list_tickets.sync_detailed(client=owner, priority=priorities, fields=fields)
        ).data

    # The search index, which serves a field filter, is written in the background.
    deadline = time.monotonic() + 30
    while len(rows := list_filtered()) < 2 and time.monotonic() < deadline:
        time.sleep(0.1)
    assert [row.id for row in rows] == [urgent.id, ticket.id], rows
    assert isinstance(rows[0], models.Ticket)

    name = str(ticket.id)
    body = models.CommentRequest(body="It is on its way.")
    comment = expect(201, v1_create_comment.sync_detailed(name, client=owner, body=body))

    body = models.PartialTicketBody.from_dict({"status": "resolved", "resolution_text": "Delivered."})
    outdated = v1_update_ticket.sync_detailed(name, client=owner, body=body, if_match=created.headers["ETag"])
    assert expect(412, outdated).code == "outdated"
    etag = v1_read_ticket.sync_detailed(name, client=owner).headers["ETag"]
    resolved = expect(200, v1_update_ticket.sync_detailed(name, client=owner, body=body, if_match=etag))
    assert resolved.resolution.resolution_text == "Delivered."

    events = expect(200, v1_list_events.sync_detailed(name, client=owner)).data
    assert [event.type_ for event in events] == ["ticket.created", "ticket.replied", "ticket.status_changed"]
    assert models.Event.from_dict(events[0].to_dict() | {"type": "not.known"}).type_ == "not.known"

    secret = str(ticket.public_id)
    assert (
        expect(200, v1_read_ticket.sync_detailed(secret, client=anonymous)).status is models.Status.RESOLVED
    )
    comments = expect(200, v1_list_comments.sync_detailed(secret, client=anonymous)).data
    assert [each.id for each in comments] == [comment.id]

    mail = File(io.BytesIO(b"From: sam@example.com\r\nSubject: Hello\r\n\r\nHelp"))
    assert expect(200, v1_receive_mail.sync_detailed(client=owner, body=mail)).outcome == "ticket"
    print("The client worked a ticket from creation to resolution")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the deskless command")
    with serve(parser.parse_args().binary) as url, tempfile.TemporaryDirectory() as folder:
        served = httpx.get(f"{url}/api/openapi.json", trust_env=False).raise_for_status()
        OpenAPIV31SpecValidator(served.json()).validate()
        print("The document is valid OpenAPI 3.1")

        document, package = Path(folder, "openapi.json"), Path(folder, PACKAGE)
        document.write_bytes(served.content)
        generate(document, package)
        sys.path.append(folder)
        check_nothing_is_dropped(served.json(), package)
        work_a_ticket(url)


if __name__ == "__main__":
    main()
