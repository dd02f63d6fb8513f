"""What LP and LINDO text have in common: an objective and constraints written as sums."""

import math
import re
from abc import ABC, abstractmethod
from collections import deque
from typing import ClassVar, NamedTuple

from xlsolver.errors import TextError
from xlsolver.formats.draft import ENDLESS, LINEAR_ONLY, Draft, as_bound, text_error

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
SENSE = r"=[ \t]*[<>=]|[<>](?:[ \t]*=)?|[=≤≥]"
MINIMISE = ("min", "minimize", "minimise", "minimum")
MAXIMISE = ("max", "maximize", "maximise", "maximum")


class Token(NamedTuple):
    kind: str  # name, number, sign, sense, label, other or end
    text: str
    start: int
    line: int


def sense_of(token: Token) -> str:
    return "<=" if "<" in token.text or token.text == "≤" else ">=" if token.text.strip("= \t") else "="


class AlgebraicReader(ABC):
    tokens: ClassVar[re.Pattern[str]]  # one named group for each kind of Token, and `skip`
    rules: ClassVar[dict[str, str]]  # what to quote for a fault in the start, a name, a term, "subject" or a side

    def __init__(self, text: str) -> None:
        self.text = text
        self.draft = Draft()
        self.first_use: dict[str, Token] = {}
        self._matches = self.tokens.finditer(text)
        self._ahead: deque[Token] = deque()
        self._line = 1
        self.last = Token("end", "", 0, 1)

    @abstractmethod
    def at_section(self) -> bool:
        """Does a keyword that ends the constraints come next?"""

    @abstractmethod
    def constant_term(self, token: Token) -> None:
        """Refuse a number that stands alone in a sum, if the format does."""

    def peek(self, distance: int = 0) -> Token:
        while len(self._ahead) <= distance:
            match = next(self._matches, None)
            if match is None:
                last = self._ahead[-1] if self._ahead else self.last
                return Token("end", "", last.start + len(last.text), last.line)
            if match.lastgroup == "skip":
                self._line += match[0].count("\n")
            else:
                self._ahead.append(Token(match.lastgroup or "other", match[0], match.start(), self._line))
        return self._ahead[distance]

    def take(self) -> Token:
        self.last = self.peek()
        if self._ahead:
            self._ahead.popleft()
        return self.last

    def fault(self, token: Token, fault: str, rule: str) -> TextError:
        begin = self.text.rfind("\n", 0, token.start) + 1
        line = self.text[begin : token.start + 200].partition("\n")[0]
        start = token.start - begin
        return text_error(line, token.line, start, start + len(token.text), fault, self.rules.get(rule, rule))

    def unexpected(self, wanted: str, rule: str) -> TextError:
        token = self.peek()
        if token.text == "[" or token.text.startswith("^"):
            return self.unsupported(token, "A quadratic term")
        found = "the text ends" if token.kind == "end" else f'found "{token.text[:40]}"'
        return self.fault(token, f"expected {wanted}, but {found}.", rule)

    def unsupported(self, token: Token, what: str) -> TextError:
        return self.fault(token, f"{what[0].lower()}{what[1:]} is not supported.", LINEAR_ONLY)

    def variable(self, token: Token) -> int:
        self.first_use.setdefault(token.text, token)
        return self.draft.column(token.text)

    def label(self) -> str:
        if self.peek(1).kind != "label" or self.peek().kind not in ("name", "number"):
            return ""
        name = self.take().text
        self.take()
        return name

    def signs(self) -> float:
        sign = 1.0
        while self.peek().kind == "sign":
            sign *= 1 if self.take().text == "+" else -1
        return sign

    def bound(self, rule: str) -> float:
        """A signed number, which may be infinite."""
        sign = self.signs()
        if self.peek().kind != "number" and self.peek().text.lower() not in ("inf", "infinity"):
            raise self.unexpected("a number", rule)
        return sign * as_bound(float(self.take().text))

    def subject_to(self) -> int:
        """How many tokens of SUBJECT TO, in any of its spellings, come next."""
        first = self.peek().text.lower()
        if first in ("subject", "such"):
            return 2 if self.peek(1).text.lower() == ("to" if first == "subject" else "that") else 0
        return 1 if first in ("st", "s.t.", "st.", "s.t", "subjectto", "suchthat") else 0

    def read_objective(self) -> None:
        if self.peek().text.lower() not in MINIMISE + MAXIMISE:
            raise self.unexpected("MINIMIZE or MAXIMIZE", "start")
        self.draft.maximise = self.take().text.lower() in MAXIMISE
        self.draft.objective = self.label() or "obj"
        if not self.subject_to():
            self.draft.cost, self.draft.constant = self.sum()
        words = self.subject_to()
        if not words:
            raise self.unexpected("+, - or SUBJECT TO", "subject")
        for _ in range(words):
            self.take()
        if self.peek().text == ":":
            self.take()

    def sum(self) -> tuple[dict[int, float], float]:
        terms: dict[int, float] = {}
        constant = 0.0
        while True:
            factor, token = self.signs(), self.peek()
            if token.kind == "number":
                if float(self.take().text) >= ENDLESS:
                    raise self.fault(token, "this number is too large.", "Choose units that keep it below 1e20.")
                factor *= float(token.text)
            elif token.kind != "name" or self.peek(1).kind == "label" or self._stands_alone():
                raise self.unexpected("a number or a variable", "term")
            if self.peek().kind == "name" and self.peek(1).kind != "label" and not self._stands_alone():
                column = self.variable(self.take())
                terms[column] = terms.get(column, 0.0) + factor
            else:
                self.constant_term(token)
                constant += factor
            if self.peek().kind != "sign":
                return terms, constant

    def _stands_alone(self) -> bool:
        """Is a keyword next, where a variable could be too?"""
        if self.subject_to():
            return self.peek().text not in self.draft.columns
        return self.peek().line > self.last.line and self.peek(1).line > self.peek().line and self.at_section()

    def read_constraints(self) -> None:
        while self.peek().kind != "end" and not self.at_section():
            previous, first = self.last, self.peek()
            name = self.label()
            terms, constant = self.sum()
            if self.peek().kind != "sense":
                raise self.unexpected("+, -, <=, >= or =", "side")
            sense = self.take()
            # In `x <= 2 y`, the y must not pass for the start of the next constraint.
            if self.draft.rows and not name and first.line == previous.line and sense.line != first.line:
                raise self.fault(first, "the right-hand side goes on after its number.", "side")
            lower, upper = -math.inf, math.inf
            if not terms and sense_of(sense) != "=":
                lower, upper = (constant, upper) if sense_of(sense) == "<=" else (lower, constant)
                terms, constant = self.sum()
                if self.peek().kind != "sense" or sense_of(self.peek()) != sense_of(sense):
                    raise self.fault(
                        first, "a constraint has its variables on the left and a number on the right.", "side"
                    )
                sense = self.take()
            side = self._right_side(sense)
            lower = side if sense_of(sense) != "<=" else lower
            upper = side if sense_of(sense) != ">=" else upper
            if lower == math.inf or upper == -math.inf:
                raise self.fault(self.last, "no sum can reach infinity.", "side")
            self.draft.add_row(name or f"c{len(self.draft.rows) + 1}", terms, lower - constant, upper - constant)

    def _right_side(self, sense: Token) -> float:
        side, number, after = self.bound("side"), self.last, self.peek()
        if after.kind == "end" or after.line > number.line or self.peek(1).kind == "label" or self.at_section():
            return side
        if after.kind == "sign" and self.peek(1).text == ">":
            raise self.unsupported(after, "An indicator constraint")
        if number.line > sense.line:
            raise self.fault(sense, "this sign has no right-hand side.", "side")
        line = self.text[after.start : after.start + 1000].partition("\n")[0]
        if (
            after.kind in ("sense", "other")
            or after.start == number.start + len(number.text)
            or not re.search(SENSE, line)
        ):
            raise self.fault(after, "the right-hand side goes on after its number.", "side")
        return side

    def check_names(self) -> None:
        """Names may hold * ^ and /, so `3*x`, `x^2` and `x,` would otherwise pass for new variables."""
        for name, token in self.first_use.items():
            pieces = [piece for piece in re.split(r"[*^/]", name.strip(",;")) if piece]
            if pieces != [name] and any(piece in self.first_use for piece in pieces):
                if "^" in name or sum(piece in self.first_use for piece in pieces) > 1:
                    raise self.unsupported(token, "A quadratic term")
                raise self.fault(token, f'"{name}" would be read as one name.', "term")
            if pieces != [name] and len(self.draft.warnings) < 5:
                self.draft.warnings.append(f'Line {token.line}: "{name}" is read as the name of one variable.')
