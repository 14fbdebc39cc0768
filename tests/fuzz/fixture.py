"""A company with one of everything, so that generated requests can name real ids and avoid a 404."""

import itertools
import uuid
from typing import Any

import requests
from schemathesis import Case

PASSWORD = "Fuzz-fuzz-42!"


class Fixture:
    def __init__(self, url: str) -> None:
        self.url = url
        self.headers: dict[str, str] = {}
        self.slug = f"fuzz-{uuid.uuid4().hex[:12]}"
        account = {"email": f"{self.slug}@example.com", "password": PASSWORD}
        session = self.post("auth/register", account)
        self.headers = {"Authorization": f"Bearer {session['access_token']}"}
        company = self.post("companies", {"name": self.slug, "slug": self.slug})
        agent = self.post("users", {"email": f"agent.{self.slug}@example.com", "role": "agent"})
        ticket, closed = (self.post("tickets", {"title": "Help", "description": "Help"}) for _ in range(2))
        self.send("PATCH", f"tickets/{closed['id']}", {"status": "closed", "resolution_text": "Done"})
        under = f"tickets/{ticket['id']}"
        self.post(f"{under}/collaborators", {"user_id": agent["id"]})
        resources: dict[str, dict[str, Any]] = {
            f"{under}/comments": {"body": "More"},
            f"{under}/attachments": {"filename": "a", "mime_type": "text/plain", "size_bytes": 1},
            "issue-types": {"key": "BUG", "label": "Bug"},
            "field-definitions": {"key": "order", "label": "Order", "datatype": "string"},
            "departments": {"name": "Sales"},
            "sla-policies": {"name": "All", "targets": {"low": {"resolution_minutes": 60}}},
            "invitations": {"email": "invited@example.com"},
            "api-keys": {"name": "Robot"},
            "import-jobs": {"files": [{"filename": "tickets.csv", "size_bytes": 1}]},
            "webhooks": {"url": "https://hooks.invalid/"},
        }
        # A path parameter is looked up by its own name, or else by the segment before it.
        self.path_values = {
            path.split("/")[-1]: self.post(path, body)["id"] for path, body in resources.items()
        } | {
            "{ticket}": ticket["id"],
            "tickets": ticket["number"],
            "tickets-resolution": closed["public_id"],
            "companies": self.slug,
            "profiles": agent["number"],
            **dict.fromkeys(["users", "members", "collaborators"], agent["id"]),
        }
        self.field_values = {
            "company": self.slug,
            "company_id": company["id"],
            "cursor": "",
            **dict.fromkeys(["user_id", "assigned_to", "current_assignee_id"], agent["id"]),
            **dict.fromkeys(["password", "password_confirm", "password_confirmation"], PASSWORD),
            **dict.fromkeys(["refresh", "refresh_token"], session["refresh_token"]),
            "email": account["email"],
        }

    def use_real_ids(self, case: Case[Any]) -> None:
        for before, segment in itertools.pairwise(case.path.split("/")):
            if segment.startswith("{") and (
                real := self.path_values.get(segment, self.path_values.get(before))
            ):
                case.path_parameters[segment.strip("{}")] = real
        for values in (case.query, case.body):
            if isinstance(values, dict):
                values.update(
                    {name: self.field_values[name] for name in values.keys() & self.field_values.keys()}
                )
        if (
            isinstance(case.body, dict)
            and "email" in case.body
            and not case.path.endswith(("login", "login/", "token/"))
        ):
            case.body["email"] = f"{uuid.uuid4().hex}@example.com"

    def is_intact(self) -> bool:
        try:
            ticket = self.send("GET", f"tickets/{self.path_values['{ticket}']}")
            owns = self.send("GET", "me")["role"] == "owner" and self.send("GET", f"companies/{self.slug}")
            return bool(owns and ticket["status"] != "closed")
        except requests.HTTPError:
            return False

    def post(self, path: str, body: dict[str, Any]) -> Any:
        return self.send("POST", path, body)

    def send(self, method: str, path: str, body: dict[str, Any] | None = None) -> Any:
        response = requests.request(
            method, f"{self.url}/api/v1/{path}", json=body, headers=self.headers, timeout=60
        )
        response.raise_for_status()
        return response.json()
