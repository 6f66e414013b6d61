"""Users' text in a CSV export, which a spreadsheet must not run as a formula."""

import re

# A leading apostrophe is marked too, so that `unguarded` undoes `guarded` for every text.
_RISKY = re.compile(r"'*[\s\x00-\x1f]*[=+\-@＝＋－＠]|'*[\t\r\n]")


def guarded(text: str) -> str:
    """`text` behind an apostrophe, if a spreadsheet would take it for a formula.

    >>> guarded("=1+1"), guarded("Pozo 12")
    ("'=1+1", 'Pozo 12')
    """
    return f"'{text}" if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` was given.

    >>> unguarded("'=1+1"), unguarded("'t Zand")
    ('=1+1', "'t Zand")
    """
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
