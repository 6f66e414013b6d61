"""A result's warnings and explanation, in the reader's language and units.

They are stored in English, each with a stable code. English keeps the message, and converts its
quantities. Another language has a text for each code in words/, into which go the wells and
parameters that the message names. Its table `figures` holds a further sentence for a code's
quantities, which is added only if the message has just as many as that sentence takes.
"""

import re
from collections.abc import Collection
from string import Formatter

from aforo.rendering.parameters import parameter_title
from aforo.rendering.wording import Wording
from aforo.types import Json

_QUANTITY = (
    r"(?P<number>[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?)(?:(?P<share>%)| (?P<unit>m[23]?(?:/d)?|km|min|d))"
)
_QUOTED = re.compile(r"`([\w:.~-]+)`")
_MORE = re.compile(r" and (\d+) more")


class _Message:
    def __init__(self, text: str, names: Collection[str], say: Wording) -> None:
        self._text, self._say = text, say
        present = sorted((name for name in names if name and name in text), key=len, reverse=True)
        # A name may look like a quantity ("30 m well"), and a quantity begin like a name ("30").
        long, short = (
            "|".join(re.escape(name) for name in present if (" " in name) == spaced) or "(?!)"
            for spaced in (True, False)
        )
        # A well called "A" is not the word that opens a later sentence.
        pattern = rf"(?<![\w.])(?:(?P<long>{long})|{_QUANTITY}|(?<!\. )(?P<short>{short}))(?!\w)"
        self._pattern = re.compile(pattern)

    def _quantity(self, found: re.Match[str]) -> str:
        value = float(found["number"])
        if found["share"]:
            return self._say.percent(value / 100)
        return self._say.quantity(value, found["unit"], 6 if found["unit"] == "min" else 3)

    def in_english(self) -> str:
        def converted(found: re.Match[str]) -> str:
            return self._quantity(found) if found["unit"] else found[0]

        def named(found: re.Match[str]) -> str:
            if self._say.knows(key := f"methods.{found[1]}"):
                return self._say(key).partition(":")[0]
            return f"“{found[1]}”"

        return _QUOTED.sub(named, self._pattern.sub(converted, self._text))

    def translated(self, code: str) -> str:
        say, found = self._say, list(self._pattern.finditer(self._text))
        if not say.knows(f"warnings.{code}"):
            return say("warnings.unknown")
        names = dict.fromkeys(one[0] for one in found if not one["number"])
        more = _MORE.search(self._text)
        quoted = _QUOTED.findall(self._text)
        parameters = [one for one in quoted if say.knows(f"parameters.{one.partition(':')[0]}")]
        lists = {
            "wells": [*names, *([say("words.more", count=more[1])] if more else [])],
            "parameters": [parameter_title(one, say) for one in dict.fromkeys(parameters)],
        }
        filled = {key: f" ({', '.join(items)})" if items else "" for key, items in lists.items()}
        text = say(f"warnings.{code}", **filled)
        quantities = [self._quantity(one) for one in found if one["number"]]
        if say.knows(key := f"figures.{code}"):
            places = [part for part in Formatter().parse(say.raw(key)) if part[1]]
            if len(places) == len(quantities):
                return f"{text} {say.raw(key).format(*quantities)}"
        return text


def warnings_of(result: Json, names: Collection[str], say: Wording) -> list[tuple[str, str]]:
    """(code, message) of each. `names` are of the wells and points that a message may mention."""
    found = []
    for warning in result["warnings"]:
        message, code = _Message(warning["message"], names, say), warning["code"]
        text = message.in_english() if say.language == "en" else message.translated(code)
        found.append((code, text))
    return list(dict.fromkeys(found))


def explanation_of(result: Json, names: Collection[str], say: Wording) -> str:
    if say.language == "en":
        return _Message(result["explanation"], names, say).in_english()
    key = f"reasons.{result['explanation_code']}"
    return say(key if say.knows(key) else "reasons.requested")
