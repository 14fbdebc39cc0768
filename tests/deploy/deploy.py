"""Deploys the template and the binaries to MiniStack with the SAM commands in the docs, and checks the desk.

It then updates the stack, rotates the signing key and deletes the stack, also as the docs say.
"""

import argparse
import signal
import sys
from pathlib import Path

from samcli.yamlhelper import yaml_parse

import documented
import restore
from deployment import Deployment, step
from sandbox import Sandbox, start_sandbox


def expect(what: str, actual: object, expected: object) -> None:
    if actual != expected:
        sys.exit(f"error: {what}: expected {expected!r}, got {actual!r}")


def check_restore_steps(sandbox: Sandbox) -> None:
    for outcome, restored, expected in [
        ("AVAILABLE", "arn", ["deleted while the backup was AVAILABLE"]),
        ("DELETED", "arn", []),
        ("AVAILABLE", "", []),
    ]:
        expect("the restore's deletions", restore.deletions(sandbox, outcome, restored), expected)


def create(desk: Deployment) -> None:
    desk.run(documented.command("deploying.md", "^sam deploy.*MailFrom"))
    expect(
        "the sender", desk.variable("DeliverFunction", "DESKLESS_MAIL_FROM"), "Help Desk <desk@example.com>"
    )
    desk.check()


def update(desk: Deployment) -> None:
    deploy = documented.command("deploying.md", "^sam deploy")
    before = desk.parameters()

    step("a malformed sender")
    refusal = desk.sandbox.run(f"{deploy} --parameter-overrides MailFrom=Help")
    expect(refusal.stdout, refusal.returncode != 0 and "must be empty, or look like" in refusal.stdout, True)

    desk.run(f"{deploy} --parameter-overrides MailDomain=help.example.com")
    expect("the parameters", desk.parameters(), before | {"MailDomain": "help.example.com"})
    for name, value in [
        ("DESKLESS_MAIL_DOMAIN", "help.example.com"),
        ("DESKLESS_MAIL_FROM", before["MailFrom"]),
    ]:
        expect(name, desk.variable("DeliverFunction", name), value)
    token = desk.register("owner")
    company = desk.call("/api/v1/companies", {"name": "Acme", "slug": "acme"}, token).json()
    expect("a new company's address", company.get("mail_address"), "acme@help.example.com")
    desk.check()


def rotate_signing_key(desk: Deployment) -> None:
    secrets, secret = desk.sandbox.client("secretsmanager"), desk.outputs()["SigningKeyArn"]
    old_token = desk.register("sam")
    old = secrets.get_secret_value(SecretId=secret)["VersionId"]
    new = secrets.put_secret_value(SecretId=secret, SecretString="a new key of at least 32 characters")[
        "VersionId"
    ]
    for retired, status in [(r'"\$OLD"', 200), ('""', 401)]:
        desk.run(
            documented.command("operations.md", f"^sam deploy.*RetiredSigningKeyVersion={retired}"),
            OLD=old,
            NEW=new,
        )
        expect(
            "the answer to the old key's token", desk.call("/api/v1/me", token=old_token).status_code, status
        )
    expect(
        "the answer to the new key's token",
        desk.call("/api/v1/me", token=desk.register("ada")).status_code,
        200,
    )
    expect("the mail domain", desk.parameters()["MailDomain"], "help.example.com")


def delete(desk: Deployment) -> None:
    outputs = desk.outputs()
    desk.run(documented.command("deploying.md", "^sam delete"))
    expect("the functions", desk.sandbox.client("lambda").list_functions()["Functions"], [])
    expect("the tables", desk.sandbox.client("dynamodb").list_tables()["TableNames"], [outputs["TableName"]])
    buckets = [bucket["Name"] for bucket in desk.sandbox.client("s3").list_buckets()["Buckets"]]
    expect("whether the bucket is kept", outputs["BucketName"] in buckets, True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder with `deskless` and the functions")
    parser.add_argument("ministack_python", type=Path, help="a Python that has MiniStack installed")
    arguments = parser.parse_args()
    # So that the emulator is stopped then too.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("error: terminated"))

    template = yaml_parse((documented.CHECKOUT / "infra/template.yaml").read_text())
    expect("wrong commands in the docs", documented.mistakes(template["Parameters"]), [])
    with start_sandbox(arguments.ministack_python.absolute()) as sandbox:
        check_restore_steps(sandbox)
        desk = Deployment(sandbox, arguments.binaries.resolve())
        desk.build(template)
        create(desk)
        update(desk)
        rotate_signing_key(desk)
        delete(desk)
    step("passed")


if __name__ == "__main__":
    main()
