"""The stack in a sandbox: building it, running commands on it, and reading it."""

import shlex
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from typing import Any

import requests
from samcli.yamlhelper import yaml_dump

from sandbox import Sandbox

STACK = "deskless"
PASSWORD = "correct horse"
STARTED = time.monotonic()


def step(name: str) -> None:
    print(f"-- {name} ({time.monotonic() - STARTED:.0f}s)", flush=True)


def expect(what: str, actual: object, expected: object) -> None:
    if actual != expected:
        sys.exit(f"error: {what}: expected {expected!r}, got {actual!r}")


class Deployment:
    def __init__(self, sandbox: Sandbox, binaries: Path) -> None:
        self.sandbox = sandbox
        self.binaries = binaries
        self.cloudformation = sandbox.client("cloudformation")

    def build(self, template: dict[str, Any]) -> None:
        """Writes the same output as `sam build`, from binaries that are already built."""
        build = self.sandbox.folder / ".aws-sam/build"
        build.mkdir(parents=True, exist_ok=True)
        del template["Globals"]["Function"]["CodeUri"]
        for resource in template["Resources"].values():
            if resource["Type"] == "AWS::Serverless::Function":
                name = resource["Metadata"]["BuildProperties"]["Binary"]
                resource["Properties"]["CodeUri"] = f"{name}.zip"
                subprocess.run(["strip", "-o", build / "bootstrap", self.binaries / name], check=True)
                with zipfile.ZipFile(build / f"{name}.zip", "w") as archive:
                    archive.write(build / "bootstrap", "bootstrap")
        (build / "template.yaml").write_text(yaml_dump(template))

    def run(self, command: str, **variables: str) -> None:
        step(command)
        result = self.sandbox.run(command, **variables)
        if result.returncode != 0:
            sys.exit(f"{result.stdout}\nerror: the command failed")

    def check(self) -> None:
        self.run(shlex.join([str(self.binaries / "deskless"), "check", "--url", self.url()]))

    def describe(self) -> Any:
        return self.cloudformation.describe_stacks(StackName=STACK)["Stacks"][0]

    def parameters(self) -> dict[str, str]:
        return {each["ParameterKey"]: each["ParameterValue"] for each in self.describe()["Parameters"]}

    def outputs(self) -> dict[str, str]:
        return {each["OutputKey"]: each["OutputValue"] for each in self.describe()["Outputs"]}

    def resource_id(self, name: str) -> str:
        resource = self.cloudformation.describe_stack_resource(StackName=STACK, LogicalResourceId=name)
        return str(resource["StackResourceDetail"]["PhysicalResourceId"])

    def url(self) -> str:
        """Returns the API's URL in MiniStack. The stack's `Url` output names an AWS host."""
        return f"{self.sandbox.endpoint}/_aws/execute-api/{self.resource_id('Api')}/$default"

    def call(self, path: str, body: object = None, token: str = "") -> requests.Response:
        with requests.Session() as session:
            session.trust_env = False
            headers = {"Authorization": f"Bearer {token}"} if token else {}
            method = "GET" if body is None else "POST"
            return session.request(method, self.url() + path, json=body, headers=headers, timeout=60)

    def register(self, name: str) -> str:
        """Returns the new account's access token."""
        account = {"email": f"{name}@example.com", "password": PASSWORD}
        return str(self.call("/api/v1/auth/register", account).json()["access_token"])

    def variable(self, function: str, name: str) -> str:
        settings = self.sandbox.client("lambda").get_function_configuration(
            FunctionName=self.resource_id(function)
        )
        return str(settings["Environment"]["Variables"][name])
