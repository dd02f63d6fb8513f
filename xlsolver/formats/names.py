"""Readable, unique names that every reader of LP, MPS and LINDO files accepts."""

import re
from collections.abc import Iterable

CONSTANT = "xs_const"  # the fixed column that carries an objective's constant, on which readers disagree

_WORDS = """
    min max minimize maximize minimise maximise minimum maximum subject such to that st bound bounds free end
    int ints integer integers gen general generals bin binary binaries semi semis sos sos1 sos2 s1 s2 lazy user
    gin slb sub title qcp name rows columns rhs ranges endata objsense objname marker bnd rng quadobj qmatrix
    qsection qcmatrix csection sets indicators gencons pwlobj pwlnam pwlcon delayedrows modelcuts usercuts e
"""
_RESERVED = frozenset([*_WORDS.split(), CONSTANT])
_LIKE_A_NUMBER = re.compile(r"(?i)\d|e\d|ee|inf|nan")
_ILLEGAL = re.compile(r"[^A-Za-z0-9]+")


def legal_names(labels: Iterable[str], stem: str, length: int = 64) -> list[str]:
    """One name for each label, distinct even where case is ignored. An empty label gets `stem` and its position."""
    names: list[str] = []
    taken = set(_RESERVED)
    repeats: dict[str, int] = {}
    for position, label in enumerate(labels, 1):
        if not label.isascii():
            from anyascii import anyascii

            label = anyascii(label)
        base = _ILLEGAL.sub("_", label).strip("_") or f"{stem}{position}"
        if _LIKE_A_NUMBER.match(base) or base.lower() in _RESERVED:
            base = f"{stem}_{base}"
        name = base = base[:length]
        while name.lower() in taken:
            repeats[base] = repeats.get(base, 1) + 1
            suffix = f"_{repeats[base]}"
            name = base[: length - len(suffix)] + suffix
            if len(suffix) > 3:  # long runs of one prefix would otherwise search ever longer
                name = f"{stem}{position}"[:length] if f"{stem}{position}".lower() not in taken else name
        taken.add(name.lower())
        names.append(name)
    return names
