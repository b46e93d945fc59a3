"""Cut text, typed or pasted from a manual, into tokens that remember their place."""

import re
import unicodedata
from typing import NamedTuple

_SIGNS = {
    **dict.fromkeys("−–—‐‑‒﹣－", "-"),
    **dict.fromkeys("·⋅∙•×∗", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    "≤": "<=",
    "≥": ">=",
    "**": "^",
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁺⁻", "0123456789+-")
_NAME = rf"[^\W\d{_RAISED}][^\W{_RAISED}]*"
_TOKEN = re.compile(
    rf"""(?P<skip>[\s\u200b\u2060\ufeff]+|\#[^\n\r]*)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–]?[0-9]+)?)
    |(?P<raised>[⁺⁻]?[{_RAISED}]+)
    |(?P<name>{_NAME})
    |(?P<sign>\*\*|[<>=!]=|.)""",
    re.VERBOSE | re.DOTALL,
)
# A manual's left-hand side: "gl =", "G(l) =".
_HEAD = re.compile(rf"\s*{_NAME}\s*(?:\([\w\s,]*\)\s*)?=(?!=)")


class Token(NamedTuple):
    """`kind` is number, name, sign or end."""

    kind: str
    text: str
    position: int


def plain_name(name: str) -> str:
    """The name with subscripts and styled letters made plain: x₁ is x1."""
    return name if name.isascii() else unicodedata.normalize("NFKC", name)


def is_name(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None


def tokenize(text: str) -> list[Token]:
    """All tokens, closed by an end. A character that means nothing is a sign, for the parser to refuse."""
    head = _HEAD.match(text)
    tokens = []
    for found in _TOKEN.finditer(text, head.end() if head else 0):
        kind, word, at = found.lastgroup, found[0], found.start()
        if kind == "name":
            tokens.append(Token(kind, plain_name(word), at))
        elif kind == "sign":
            tokens.append(Token(kind, _SIGNS.get(word, word), at))
        elif kind == "number":
            tokens.append(Token(kind, word.replace("−", "-").replace("–", "-"), at))
        elif kind == "raised":
            tokens += [Token("sign", "^", at), Token("number", word.translate(_LOWERED), at)]
    return [*tokens, Token("end", "", len(text))]
