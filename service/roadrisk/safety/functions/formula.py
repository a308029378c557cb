"""Formulas such as `crashes ~ log(aadt) + lanes + offset(log(length_km))`.

Python's parser finds the structure; the tree is then walked here, and nothing in it is run.
"""

import ast
import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from roadrisk.errors import BadInput
from roadrisk_models.arrays import Floats

_MAX_LENGTH = 1000
_MAX_TERMS = 100
_TOKEN = re.compile(
    r"`(?P<quoted>[^`]+)`|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
    r"|(?P<name>[^\W\d][\w.]*)|(?P<sign>\*\*|[-+*/^:()])|(?P<other>\S)"
)
# Each stands for the operator of Python's that binds as it should.
_SIGNS = {"^": "**", ":": "@"}
_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "log": np.log,
    "ln": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "abs": np.abs,
    "I": np.positive,
}
_OPERATORS: dict[type, Callable[[Floats, Floats], Floats]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_ADVICE = (
    f"Terms are columns, factor(column), offset(...) and the functions {', '.join(_FUNCTIONS)}, "
    "joined by +, : and *. Put other arithmetic inside I(...), and odd names in `backticks`."
)

Lookup = Callable[[str], Floats]


@dataclass(frozen=True)
class Quantity:
    """A column, or arithmetic on columns."""

    text: str
    columns: tuple[str, ...]
    compute: Callable[[Lookup], Floats]
    is_factor: bool = False

    @property
    def is_column(self) -> bool:
        return self.columns == (self.text,)


Term = tuple[Quantity, ...]


@dataclass(frozen=True)
class Formula:
    text: str
    response: str
    terms: tuple[Term, ...]
    offsets: tuple[Quantity, ...]
    intercept: bool

    @property
    def quantities(self) -> list[Quantity]:
        return list({part.text: part for term in self.terms for part in term}.values())

    @property
    def columns(self) -> list[str]:
        """Those to the right of the ~."""
        parts = [*self.quantities, *self.offsets]
        return list(dict.fromkeys(name for part in parts for name in part.columns))


def parse_formula(text: str, exposure: str | None = None) -> Formula:
    """An `exposure` such as `length_km * years` is short for + offset(log(...))."""
    left, tilde, right = text.partition("~")
    if not tilde or not left.strip():
        raise BadInput(f"The formula {text[:80]!r} needs a count and a ~: crashes ~ log(aadt).")
    if exposure:
        parse_quantity(exposure)
        right = f"{right.rstrip()} + offset(log({exposure}))"
    parser = _Parser(right)
    terms = {frozenset(part.text for part in term): term for term in parser.terms(parser.tree)}
    if not terms and not parser.intercept:
        raise BadInput("The formula has nothing to estimate.")
    return Formula(
        f"{left.strip()} ~ {right.strip()}",
        left.strip().strip("`"),
        tuple(sorted(terms.values(), key=len)),
        tuple(parser.offsets),
        parser.intercept,
    )


def parse_quantity(text: str) -> Quantity:
    parser = _Parser(text)
    return parser.quantity(parser.tree)


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > _MAX_LENGTH:
            raise BadInput(f"A formula may have at most {_MAX_LENGTH:,} characters.")
        self.intercept = True
        self.offsets: list[Quantity] = []
        self._text = text.strip()
        self._names: list[str] = []
        tokens = [self._translate(token) for token in _TOKEN.finditer(text)]
        if len(tokens) > 3 * _MAX_TERMS:
            raise BadInput("The formula is too long. Work some of it out in the table.")
        try:
            self.tree = ast.parse(" ".join(tokens), mode="eval").body
        except SyntaxError:
            raise self._unreadable(self._text) from None

    def terms(self, node: ast.expr) -> list[Term]:
        match node:
            case ast.Constant(value=0 | 1 as wanted):
                self.intercept = bool(wanted)
                return []
            case ast.UnaryOp(ast.USub(), ast.Constant(value=1)):
                self.intercept = False
                return []
            case ast.BinOp(left, ast.Sub(), ast.Constant(value=1)):
                terms, self.intercept = self.terms(left), False
                return terms
            case ast.BinOp(left, ast.Add(), right):
                return self.terms(left) + self.terms(right)
            case ast.BinOp(left, ast.MatMult(), right):
                return self._crossed(self.terms(left), self.terms(right))
            case ast.BinOp(left, ast.Mult(), right):
                first, second = self.terms(left), self.terms(right)
                return first + second + self._crossed(first, second)
            case ast.Call(ast.Name(name), [inner]) if self._name(name) == "offset":
                self.offsets.append(self.quantity(inner))
                return []
            case ast.Call(ast.Name(name), [ast.Name(column)]) if self._name(name) in (
                "factor",
                "C",
            ):
                column = self._name(column)
                return [(Quantity(column, (column,), lambda look: look(column), is_factor=True),)]
            case ast.Name() | ast.Call():
                return [(self.quantity(node),)]
        raise self._unreadable(self._written(node))

    def quantity(self, node: ast.expr) -> Quantity:
        called = {call.func for call in ast.walk(node) if isinstance(call, ast.Call)}
        names = [n.id for n in ast.walk(node) if isinstance(n, ast.Name) and n not in called]
        return Quantity(self._written(node), tuple(map(self._name, names)), self._arithmetic(node))

    def _arithmetic(self, node: ast.expr) -> Callable[[Lookup], Floats]:
        match node:
            case ast.Name(name):
                return lambda look: look(self._name(name))
            case ast.Constant(value=int() | float() as number) if number < 1e300:
                return lambda _: np.array(float(number))
            case ast.UnaryOp(ast.USub(), operand):
                negated = self._arithmetic(operand)
                return lambda look: -negated(look)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                first, second = self._arithmetic(left), self._arithmetic(right)
                return lambda look: _OPERATORS[type(sign)](first(look), second(look))
            case ast.Call(ast.Name(name), [argument]) if self._name(name) in _FUNCTIONS:
                inner = self._arithmetic(argument)
                return lambda look: _FUNCTIONS[self._name(name)](inner(look))
        raise self._unreadable(self._written(node))

    def _crossed(self, first: list[Term], second: list[Term]) -> list[Term]:
        if len(first) * len(second) > _MAX_TERMS:
            raise BadInput(f"A formula may have at most {_MAX_TERMS} interactions.")
        pairs = itertools.product(first, second)
        return [tuple({part.text: part for part in a + b}.values()) for a, b in pairs]

    def _translate(self, token: re.Match[str]) -> str:
        """Names become placeholders, so that a column may be called `class` or `Speed Limit`."""
        if token["other"]:
            raise self._unreadable(token["other"])
        if name := token["quoted"] or token["name"]:
            self._names.append(name)
            return f"_{len(self._names) - 1}"
        return _SIGNS.get(token[0], token[0])

    def _name(self, placeholder: str) -> str:
        return self._names[int(placeholder[1:])]

    def _written(self, node: ast.expr) -> str:
        text = ast.unparse(node).replace(" ** ", "^").replace(" @ ", ":")
        return re.sub(r"_\d+", lambda found: self._name(found[0]), text)

    def _unreadable(self, part: str) -> BadInput:
        where = "" if part == self._text else f" in {self._text[:80]!r}"
        return BadInput(f"Cannot read {part[:80]!r}{where} as a formula. {_ADVICE}")
