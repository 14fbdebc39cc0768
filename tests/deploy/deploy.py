"""Deploys the template and the binaries to MiniStack with the SAM commands in the docs, and checks them.

It then updates the stack, rotates the signing key, deletes the stack and moves its data into a new one, also
as the docs say.
"""

import argparse
from pathlib import Path

from samcli.yamlhelper import yaml_parse

import documented
import restore
from authenticator import Authenticator
from deployment import Deployment, expect, step
from sandbox import Sandbox, start_sandbox


def check_restore_steps(sandbox: Sandbox) -> None:
    for outcome, restored, expected in [
        ("AVAILABLE", "arn", ["deleted while the backup was AVAILABLE"]),
        ("DELETED", "arn", []),
        ("AVAILABLE", "", []),
    ]:
        expect("the restore's deletions", restore.deletions(sandbox, outcome, restored), expected)


def create(deployment: Deployment) -> None:
    deployment.run(documented.command("deploying.md", "^sam deploy.*MailFrom"))
    expect(
        "the sender",
        deployment.variable("DeliverFunction", "DESKLESS_MAIL_FROM"),
        "Help Desk <desk@example.com>",
    )
    deployment.check()


def update(deployment: Deployment) -> None:
    deploy = documented.command("deploying.md", "^sam deploy")
    before = deployment.parameters()

    step("a malformed sender")
    rejected = deployment.sandbox.run(f"{deploy} --parameter-overrides MailFrom=Help")
    expect(
        rejected.stdout, rejected.returncode != 0 and "must be empty, or look like" in rejected.stdout, True
    )

    deployment.run(f"{deploy} --parameter-overrides MailDomain=help.example.com")
    expect("the parameters", deployment.parameters(), before | {"MailDomain": "help.example.com"})
    for name, value in [
        ("DESKLESS_MAIL_DOMAIN", "help.example.com"),
        ("DESKLESS_MAIL_FROM", before["MailFrom"]),
    ]:
        expect(name, deployment.variable("DeliverFunction", name), value)
    token = deployment.register("owner")
    company = deployment.call("/api/v1/companies", {"name": "Acme", "slug": "acme"}, token).json()
    expect("a new company's address", company.get("mail_address"), "acme@help.example.com")
    deployment.check()


def rotate_signing_key(deployment: Deployment) -> None:
    secrets, secret = deployment.sandbox.client("secretsmanager"), deployment.outputs()["SigningKeyArn"]
    old_token = deployment.register("sam")
    old = secrets.get_secret_value(SecretId=secret)["VersionId"]
    new = secrets.put_secret_value(SecretId=secret, SecretString="a new key of at least 32 characters")[
        "VersionId"
    ]
    for retired, status in [(r'"\$OLD"', 200), ('""', 401)]:
        deployment.run(
            documented.command("operations.md", f"^sam deploy.*RetiredSigningKeyVersion={retired}"),
            OLD=old,
            NEW=new,
        )
        expect(
            "the answer to the old key's token",
            deployment.call("/api/v1/me", token=old_token).status_code,
            status,
        )
    expect(
        "the answer to the new key's token",
        deployment.call("/api/v1/me", token=deployment.register("ada")).status_code,
        200,
    )
    expect("the mail domain", deployment.parameters()["MailDomain"], "help.example.com")


def move_to_new_stack(deployment: Deployment, former_outputs: dict[str, str]) -> None:
    """Copies the items, in place of restoring a backup."""
    # They are read first, because MiniStack gives the new table the same name.
    tables, secrets = deployment.sandbox.client("dynamodb"), deployment.sandbox.client("secretsmanager")
    pages = tables.get_paginator("scan").paginate(TableName=former_outputs["TableName"])
    items = [item for page in pages for item in page["Items"] if item["type"]["S"] != "event"]
    # MiniStack's output has the secret's name, where AWS's has its ARN.
    key = secrets.describe_secret(SecretId=former_outputs["EncryptionKeyArn"])["ARN"]
    deployment.run(
        documented.command("operations.md", "^sam deploy.*ExistingEncryptionKeyArn"), EncryptionKeyArn=key
    )
    table = deployment.outputs()["TableName"]
    for item in items:
        tables.put_item(TableName=table, Item=item)


def delete(deployment: Deployment) -> None:
    outputs = deployment.outputs()
    deployment.run(documented.command("deploying.md", "^sam delete"))
    expect("the functions", deployment.sandbox.client("lambda").list_functions()["Functions"], [])
    expect(
        "the tables",
        deployment.sandbox.client("dynamodb").list_tables()["TableNames"],
        [outputs["TableName"]],
    )
    buckets = [bucket["Name"] for bucket in deployment.sandbox.client("s3").list_buckets()["Buckets"]]
    expect("whether the bucket is kept", outputs["BucketName"] in buckets, True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder with `deskless` and the functions")
    parser.add_argument("ministack_python", type=Path, help="a Python that has MiniStack installed")
    arguments = parser.parse_args()

    template = yaml_parse((documented.CHECKOUT / "infra/template.yaml").read_text())
    expect("wrong commands in the docs", documented.wrong_commands(template["Parameters"]), [])
    with start_sandbox(arguments.ministack_python.absolute()) as sandbox:
        check_restore_steps(sandbox)
        deployment = Deployment(sandbox, arguments.binaries.resolve())
        deployment.build(template)
        create(deployment)
        update(deployment)
        authenticator = Authenticator(deployment, "kim")
        rotate_signing_key(deployment)
        expect("signing in after the rotation", authenticator.sign_in(), 200)
        outputs = deployment.outputs()
        delete(deployment)
        move_to_new_stack(deployment, outputs)
        expect("signing in to the new stack", authenticator.sign_in(), 200)
    step("passed")


if __name__ == "__main__":
    main()
