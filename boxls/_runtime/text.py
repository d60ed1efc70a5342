"""Users' text in a form that is safe to show."""


def printable(text: str) -> str:
    """Spell out line breaks, terminal controls and bytes that are not UTF-8."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
