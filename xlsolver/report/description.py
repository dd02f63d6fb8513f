"""What `xlsolver check` tells about a model without solving it."""

import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from xlsolver.errors import XlsolverError
from xlsolver.report.json_lines import error_object
from xlsolver.report.terminal import paragraph
from xlsolver.text import counted, one_line

MOST_TERMS = 40  # of one equation


@dataclass(frozen=True, kw_only=True)
class Description:
    file: str
    model: str
    dialect: str = ""
    kind: str = ""
    size: Mapping[str, int] = field(default_factory=dict)
    equations: Sequence[str] = ()
    warnings: Sequence[str] = ()
    faults: Sequence[XlsolverError] = ()

    def json_line(self) -> str:
        fields = {"file": self.file, "model": self.model, "status": "error" if self.faults else "ok"}
        facts = {"dialect": self.dialect, "kind": self.kind, "size": dict(self.size), "equations": list(self.equations)}
        faults = list(map(error_object, self.faults))
        first = {"error": faults[0]} if faults else {}
        return json.dumps({**fields, **facts, "warnings": list(self.warnings), "faults": faults, **first})

    def text(self, most_equations: int = 40, wrap: bool = True) -> str:
        shown = paragraph if wrap else str
        parts = [one_line(f"{self.file}: {self.model}" if self.model else self.file)]
        if size := self.size:
            whole = f" ({size['integers']:,} whole)" if size["integers"] else ""
            counts = f"{counted(size['variables'], 'decision')}{whole}, {counted(size['constraints'], 'constraint')}"
            entries = counted(size["nonzeros"], "coefficient")
            parts[0] += "\n" + shown(
                f"{self.kind[0].upper()}{self.kind[1:]}, from {self.dialect}: {counts}, {entries}."
            )
        equations = list(self.equations[:most_equations])
        if 0 < most_equations < len(self.equations):
            equations.append(f"And {len(self.equations) - most_equations:,} more, which `xlsolver check --json` lists.")
        faults = [fault.message for fault in self.faults]
        for title, notes in (("Faults", faults), ("Warnings", self.warnings), ("Equations", equations)):
            if notes:
                parts.append("\n".join([title, *map(shown, notes)]))
        return "\n\n".join(parts if faults else [*parts, "No faults were found."])


def distinct_names(labels: Sequence[str], places: Sequence[str]) -> list[str]:
    """Labels in brackets, with the cell added where the label alone would not do."""
    uses = Counter(labels)
    named = zip(labels, places, strict=True)
    return [
        f"[{label}]" if label and uses[label] == 1 else f"[{label} {place}]" if label else place
        for label, place in named
    ]


def sum_text(terms: Mapping[int, float], name: Callable[[int], str], constant: float = 0.0) -> str:
    shown = [(size, name(column)) for column, size in islice(terms.items(), MOST_TERMS)]
    words = [
        f"{'-' if size < 0 else '+'} {'' if abs(size) == 1 else f'{abs(size):.10g} '}{text}" for size, text in shown
    ]
    words += [f"+ {len(terms) - MOST_TERMS:,} more terms"] if len(terms) > MOST_TERMS else []
    words += [f"{'-' if constant < 0 else '+'} {abs(constant):.10g}"] if constant or not words else []
    return " ".join(words).removeprefix("+ ")
