"""The error that users can mend, and the wording its messages share."""

import difflib
from collections.abc import Iterable


class UserError(Exception):
    """A fault in the input or the surroundings. The message is complete, so no traceback is shown."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is not a valid `kind`, and offer the nearest that is."""
    choices = {choice.lower(): choice for choice in valid}
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    guess = f" Did you mean '{choices[nearest[0]]}'?" if nearest else ""
    listing = f" Choose from: {', '.join(choices.values())}." if 0 < len(choices) <= 25 else ""
    return f"unknown {kind} {name!r}.{guess}{listing}"
