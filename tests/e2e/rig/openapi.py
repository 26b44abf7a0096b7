"""Holds the gateway to its OpenAPI document: every reply that the rig reads is checked here.

The document lets later versions add members. This check does not, unless a schema has
additionalProperties, so a member that the document lacks fails the test that meets it.
"""
import functools
import json
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

import fastjsonschema
import yaml

SOURCES = Path(__file__).resolve().parents[3] / "bridges/rest"
_CURE = "if the gateway is right, correct bridges/rest/openapi/"


class _Loader(yaml.CSafeLoader):
    pass


def _merge(prefix):
    return {key: value for path in sorted(SOURCES.glob(prefix + "*"))
            for key, value in yaml.load(path.read_bytes(), _Loader).items()}


_Loader.add_constructor("!merge", lambda _, node: _merge(node.value))
_Loader.add_constructor("!version", lambda *_: None)


@functools.cache
def document():
    """From its sources, so that checking adds no request to any test."""
    return _merge("openapi/document.yaml")


def resolve(node):
    if "$ref" not in node:
        return node
    target = functools.reduce(dict.__getitem__, node["$ref"].split("/")[1:], document())
    return {**resolve(target), **{key: node[key] for key in node if key != "$ref"}}


def _expand(schema, is_part=False):
    """Follows references, and closes each object to members that it does not name."""
    schema = dict(resolve(schema))
    for part in schema.pop("allOf", []):
        part = _expand(part, is_part=True)
        schema = {**part, **schema,
                  "properties": {**part["properties"], **schema.get("properties", {})},
                  "required": part.get("required", []) + schema.get("required", [])}
    if is_part:
        return schema
    if "properties" in schema:
        schema["properties"] = {name: _expand(each) for name, each in schema["properties"].items()}
        schema.setdefault("additionalProperties", False)
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            schema[key] = _expand(schema[key])
    if "anyOf" in schema:
        schema["anyOf"] = [_expand(each) for each in schema["anyOf"]]
    schema.pop("default", None)  # the validator would fill it in
    return schema


@functools.cache
def _validator(schema_text):
    return fastjsonschema.compile(_expand(json.loads(schema_text)))


def check_value(schema, value, what):
    try:
        _validator(json.dumps(schema))(value)
    except fastjsonschema.JsonSchemaValueException as error:
        raise AssertionError(f"{what}: {error.message}; {_CURE}\n{str(value)[:2000]}") from None


@dataclass
class Operation:
    method: str
    path: str
    spec: dict
    parameters: list

    @functools.cached_property
    def pattern(self):
        return re.compile(re.sub(r"{\w+}", "[^/]+", self.path.replace("{file}", ".+")))

    @property
    def example_path(self):
        def examples(place):
            return {each["name"]: each["example"] for each in self.parameters
                    if each["in"] == place and "example" in each}
        query = urlencode(examples("query"), doseq=True)
        return self.path.format(**examples("path")) + (query and "?" + query)

    @property
    def example_body(self):
        body = self.spec.get("requestBody")
        return body and body["content"]["application/json"]["example"]


@functools.cache
def operations():
    return [Operation(method.upper(), path, spec,
                      [resolve(each) for owner in (item, spec)
                       for each in owner.get("parameters", [])])
            for path, item in document()["paths"].items() for method, spec in item.items()
            if method in ("get", "put", "post", "delete")]


def _find(method, target):
    path = target.partition("?")[0]
    return next((each for each in operations()
                 if each.method == method and each.pattern.fullmatch(path)), None)


def check_reply(method, target, reply):
    if method == "HEAD" or (method, reply.status) == ("OPTIONS", 204):
        return
    what = f"{method} {target[:200]} gave {reply.status}"
    if operation := _find(method, target):
        responses = operation.spec["responses"]
        response = responses.get(str(reply.status)) or responses.get(f"{reply.status // 100}XX")
    else:
        refused = reply.status // 100 == 4 or reply.status == 503
        response = refused and {"$ref": "#/components/responses/Refused"}
    assert response, f"{what}, which is not documented; {_CURE}"

    content = resolve(response).get("content")
    if not content:
        assert not reply.body, what
        return
    media_type = reply.headers.get_content_type()
    assert media_type in content or "*/*" in content, f"{what} as {media_type}; {_CURE}"
    if media_type in content and media_type.endswith("json"):
        check_value(content[media_type]["schema"], reply.json, what)
        assert reply.status < 400 or reply.json["status"] == reply.status, what


def event_checker(target):
    """A function that checks the data of this stream's events."""
    content = _find("GET", target).spec["responses"]["200"]["content"]
    return lambda data: check_value(content["text/event-stream"]["schema"], data, target)
