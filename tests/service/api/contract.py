"""The kept OpenAPI document, and what would break a client written against it.

Renew it with `python -m tests.service.api.contract`.
"""

import json
from pathlib import Path

from roadrisk.api.app import openapi_document

KEPT = Path(__file__).parents[3] / "docs" / "openapi.json"
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
EVERY_TYPE = ("array", "boolean", "null", "number", "object", "string")


def breaking_changes(old, new):
    """Sentences that name each way in which `new` fails a client of `old`."""
    return list(_Comparison(old, new).routes())


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def routes(self):
        for path, operations in self.old["paths"].items():
            for method, was in operations.items():
                where = f"{method.upper()} {path}"
                now = self.new["paths"].get(path, {}).get(method)
                if now is None:
                    yield f"{where} is gone"
                    continue
                yield from self.roles(where, was, now)
                yield from self.parameters(where, was, now)
                yield from self.body(where, was.get("requestBody", {}), now.get("requestBody", {}))
                for status, reply in was["responses"].items():
                    if status not in now["responses"]:
                        yield f"{where} no longer answers {status}"
                    else:
                        now_reply = now["responses"][status]
                        yield from self.content(f"{where} {status}", reply, now_reply, sent=False)

    def roles(self, where, was, now):
        if "x-roles" in now:
            for role in was.get("x-roles", ["anyone"]):
                if role not in now["x-roles"]:
                    yield f"{where} no longer admits {role}"

    def parameters(self, where, was, now):
        before, after = ({p["name"]: p for p in each.get("parameters", [])} for each in (was, now))
        for name, parameter in after.items():
            if parameter.get("required") and not before.get(name, {}).get("required"):
                yield f"{where} now requires {name}"
        for name, parameter in before.items():
            if name not in after:
                yield f"{where} no longer takes {name}"
            else:
                schemas = parameter["schema"], after[name]["schema"]
                yield from self.schema(f"{where} {name}", *schemas, sent=True)

    def body(self, where, was, now):
        if now.get("required") and not was.get("required"):
            yield f"{where} now requires a body"
        yield from self.content(f"{where} body", was, now, sent=True)

    def content(self, where, was, now, sent):
        for media, before in was.get("content", {}).items():
            after = now.get("content", {}).get(media)
            if after is None:
                yield f"{where} is no longer {media}"
            else:
                schemas = before.get("schema", {}), after.get("schema", {})
                yield from self.schema(where, *schemas, sent)

    def schema(self, where, was, now, sent, seen=()):
        """What a client sends may only widen; what it receives may only narrow."""
        if (id(was), id(now)) in seen:
            return
        seen = (*seen, (id(was), id(now)))
        before, after = _forms(was, self.old), _forms(now, self.new)
        narrow, wide = (before, after) if sent else (after, before)
        for kind in narrow:
            if kind not in wide and not (kind == "integer" and "number" in wide):
                yield f"{where} {'no longer takes' if sent else 'may now be'} {kind}"
        for kind in sorted(before.keys() & after.keys()):
            for one, other in zip(before[kind], after[kind], strict=False):
                yield from self.form(where, one, other, sent, seen)

    def form(self, where, was, now, sent, seen):
        if sent:
            yield from _tightened(where, was, now)
        elif "enum" in was:
            for value in now.get("enum", ["anything"]):
                if value not in was["enum"]:
                    yield f"{where} may now be {value}"
        needed, had = (now, was) if sent else (was, now)
        for name in needed.get("required", []):
            if name not in had.get("required", []) and name in now.get("properties", {}):
                yield f"{where}.{name} is now {'required' if sent else 'optional'}"
        for name, field in was.get("properties", {}).items():
            if name not in now.get("properties", {}):
                yield f"{where}.{name} is gone"
            else:
                yield from self.schema(
                    f"{where}.{name}", field, now["properties"][name], sent, seen
                )
        for inner in ("items", "additionalProperties"):
            if isinstance(was.get(inner), dict) and isinstance(now.get(inner), dict):
                yield from self.schema(f"{where}[]", was[inner], now[inner], sent, seen)


def _forms(schema, document):
    """The alternatives that a schema allows, by JSON type."""
    if "$ref" in schema:
        return _forms(document["components"]["schemas"][schema["$ref"].split("/")[-1]], document)
    forms = {}
    for alternative in schema.get("anyOf", schema.get("oneOf", [])):
        for kind, found in _forms(alternative, document).items():
            forms.setdefault(kind, []).extend(found)
    kinds = schema.get("type", EVERY_TYPE)
    return forms or {kind: [schema] for kind in ([kinds] if isinstance(kinds, str) else kinds)}


def _tightened(where, was, now):
    if "enum" in now:
        for value in was.get("enum", ["anything"]):
            if value not in now["enum"]:
                yield f"{where} no longer takes {value}"
    for bounds, sign in ((UPPER_BOUNDS, 1), (LOWER_BOUNDS, -1)):
        for bound in bounds:
            if bound in now and (bound not in was or sign * now[bound] < sign * was[bound]):
                yield f"{where} has a tighter {bound}"


if __name__ == "__main__":
    current = openapi_document()
    if KEPT.exists():
        for change in breaking_changes(json.loads(KEPT.read_text()), current):
            print("Breaking:", change)
    KEPT.write_text(json.dumps(current, indent=1, sort_keys=True) + "\n")
    print(f"Wrote {KEPT.name}")
