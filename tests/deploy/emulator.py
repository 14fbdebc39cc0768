"""Runs MiniStack, patched where it differs from AWS, so that the template deploys as it is.

The patches replace private functions of the version that .ci/requirements-ministack.txt pins.
"""

import json
import os
import re
import string
from typing import Any
from urllib.parse import urlsplit

from ministack import app
from ministack.services import apigateway, lambda_svc
from ministack.services.cloudformation import provisioners

Properties = dict[str, Any]
Created = tuple[str, dict[str, str]]


def accept_missing_resource_types() -> None:
    """These do nothing here. MiniStack answers a socket without a route response, and receives no mail."""

    def create(logical_id: str, _properties: Properties, stack: str) -> Created:
        return f"{stack}-{logical_id}", {}

    for kind in ["AWS::ApiGatewayV2::RouteResponse", "AWS::SES::ReceiptRuleSet", "AWS::SES::ReceiptRule"]:
        provisioners._RESOURCE_HANDLERS[kind] = {"create": create, "delete": lambda *_: None}


def create_routes_from_openapi() -> None:
    """SAM describes an HTTP API's routes in an OpenAPI body, which MiniStack ignores."""
    handlers = provisioners._RESOURCE_HANDLERS["AWS::ApiGatewayV2::Api"]
    create_api, update_api = handlers["create"], handlers["update"]

    def create(logical_id: str, properties: Properties, stack: str) -> Created:
        api, attributes = create_api(logical_id, properties, stack)
        replace_routes(api, properties)
        return api, attributes

    def update(api: str, former: Properties, properties: Properties, *names: str, **named: str) -> Created:
        api, attributes = update_api(api, former, properties, *names, **named)
        replace_routes(api, properties)
        return api, attributes

    handlers.update(create=create, update=update)


def replace_routes(api: str, properties: Properties) -> None:
    if "Body" not in properties:
        return
    apigateway._routes[api] = {}
    for path, operations in properties["Body"]["paths"].items():
        for method, operation in operations.items():
            create_route(api, route_key(method, path), operation["x-amazon-apigateway-integration"])


def route_key(method: str, path: str) -> str:
    if path == "$default":
        return path
    return f"{'ANY' if method == 'x-amazon-apigateway-any-method' else method.upper()} {path}"


def create_route(api: str, key: str, integration: Properties) -> None:
    settings = {
        "integrationUri": integration["uri"],
        "payloadFormatVersion": integration["payloadFormatVersion"],
    }
    _status, _headers, body = apigateway._create_integration(api, settings)
    target = f"integrations/{json.loads(body)['integrationId']}"
    # On AWS, `/x/{proxy+}` also matches `/x/`. In MiniStack that takes a route of its own.
    for each in {key, key.removesuffix("{proxy+}")}:
        apigateway._create_route(api, {"routeKey": each, "target": target})


def redirect_gateway_addresses() -> None:
    """The template builds the APIs' addresses from AWS's host names. Functions get MiniStack's instead."""
    read_variables = lambda_svc._runtime_env_vars
    host = urlsplit(os.environ["AWS_ENDPOINT_URL"]).netloc
    on_aws = re.compile(r"^(http|ws)s://(\w+)\.execute-api\.[^/]+")

    def variables(function: Properties) -> dict[str, str]:
        given = read_variables(function).items()
        return {name: on_aws.sub(rf"\1://{host}/_aws/execute-api/\2", value) for name, value in given}

    lambda_svc._runtime_env_vars = variables


def honour_exclude_punctuation() -> None:
    """MiniStack ignores the setting. A comma in a generated key would split the list of retired keys."""
    generate = provisioners._sm_secret_string

    def secret_string(properties: Properties) -> str:
        settings = properties.get("GenerateSecretString", {})
        if settings.get("ExcludePunctuation"):
            properties = properties | {
                "GenerateSecretString": settings | {"ExcludeCharacters": string.punctuation}
            }
        return str(generate(properties))

    provisioners._sm_secret_string = secret_string


if __name__ == "__main__":
    accept_missing_resource_types()
    create_routes_from_openapi()
    redirect_gateway_addresses()
    honour_exclude_punctuation()
    app.main()
