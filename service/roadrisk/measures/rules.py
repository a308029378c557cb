"""The rules file: which reasons for a high risk lead to which measure."""

import re
from functools import lru_cache
from pathlib import Path

from pydantic import Field, PositiveFloat

from roadrisk.conditions.variables import catalogue
from roadrisk.errors import BadInput
from roadrisk.kinds import Measure
from roadrisk.network.network import Network
from roadrisk.risk.vocabulary import DERIVED
from roadrisk.settings.reading import read_toml, suggestion, validated
from roadrisk.settings.table import Table
from roadrisk.shipped import shipped
from roadrisk.site import Site

_DEFAULT_FILE = "config/measures.toml"
PLACEHOLDER = re.compile(r"\{(\w*)\}")


class Condition(Table):
    above: float | None = None
    below: float | None = None
    one_of: tuple[str, ...] | None = None


class Rule(Table):
    measure: Measure
    advice: str
    # One of these must raise the risk by `least_factor`; with none listed, the risk alone counts.
    reasons: tuple[str, ...] = ()
    least_factor: float = Field(1.1, gt=1)
    least_multiple: float = Field(1.25, ge=0)
    when: dict[str, Condition] = Field(default_factory=dict)
    needs: str | None = None
    unless_active: tuple[Measure, ...] = ()
    upstream_km: float = Field(0, ge=0)
    within_km: float = Field(5, ge=0, le=100)
    sign: str | None = None
    limits_kmh: tuple[PositiveFloat, ...] = ()


class _File(Table):
    rule: tuple[Rule, ...] = ()


def rules_path(site: Site) -> Path:
    if site.settings.measures.rules_file is not None:
        return site.folder / site.settings.measures.rules_file
    own = site.folder / _DEFAULT_FILE
    return own if own.is_file() else shipped(_DEFAULT_FILE)


def load_rules(site: Site, network: Network) -> tuple[Rule, ...]:
    """The rules as the file has them now; an edit needs no restart."""
    path = rules_path(site)
    try:
        return _read(path, path.stat().st_mtime_ns, network)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}. Check measures.rules_file.") from None


@lru_cache(maxsize=2)
def _read(path: Path, _modified_ns: int, network: Network) -> tuple[Rule, ...]:
    rules = validated(_File, read_toml(path), path).rule
    for number, rule in enumerate(rules, start=1):
        if fault := _fault(rule, network):
            raise BadInput(f"{path}, rule {number}: {fault}")
    return rules


def _fault(rule: Rule, network: Network) -> str | None:
    """A misspelt name would make a rule that silently never applies."""
    variables = catalogue(network)
    on_sign = set(PLACEHOLDER.findall(rule.sign or "")) - {"distance"}
    # A reason may also be something that only a model works out, such as speed against usual.
    for name in (*(it for it in rule.reasons if it not in DERIVED), *rule.when, *on_sign):
        if name not in variables:
            return f"there is no variable {name!r}. {suggestion(name, [*variables, 'distance'])}"
    for name, condition in rule.when.items():
        classes = variables[name].classes or ()
        if unknown := set(condition.one_of or ()).difference(classes):
            return f"{name} has no class {min(unknown)!r}. It has: {', '.join(classes) or 'none'}."
    return None
