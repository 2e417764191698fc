"""The error that users can mend, and the wording its messages share."""

import contextlib
import difflib
import logging
import os
import select
import sys
from collections.abc import Callable, Iterable, Iterator


class UserError(Exception):
    """A fault in the input or the surroundings. The message is complete, so no traceback is shown."""


class BadValue(UserError, ValueError):
    """A wrong argument to a function of the library."""


class Failure(Exception):
    """Work in another process raised, exited or crashed. Any traceback has been shown."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is not a valid `kind`, and offer the nearest that is."""
    choices = {choice.lower(): choice for choice in valid}
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1, cutoff=0.5)
    guess = f" Did you mean '{choices[nearest[0]]}'?" if nearest else ""
    listing = f" Choose from: {', '.join(choices.values())}." if 0 < len(choices) <= 25 else ""
    return f"unknown {kind} {name!r}.{guess}{listing}"


@contextlib.contextmanager
def at(place: str) -> Iterator[None]:
    """Put where the fault lies in front of a UserError."""
    try:
        yield
    except UserError as error:
        raise UserError(f"{place}: {error}") from None


def _output_has_no_reader() -> bool:
    poll = select.poll()
    poll.register(1, select.POLLERR | select.POLLHUP)
    return bool(poll.poll(0))


def _run_and_flush(action: Callable[[], None]) -> None:
    # Not `finally`: a closed pipe must not take the place of a real error.
    try:
        action()
    except SystemExit:
        print(end="", flush=True)
        raise
    print(end="", flush=True)


def report_errors(action: Callable[[], None]) -> int:
    """Run a command with its log on standard error, and return its exit status."""
    log = logging.getLogger("threepoint")
    log.setLevel(logging.INFO)
    handlers, log.handlers = log.handlers, [logging.StreamHandler()]
    try:
        _run_and_flush(action)
    except BrokenPipeError:
        # `| head` ends a command quietly. Any other pipe, such as a simulator's, is a fault to show.
        if not _output_has_no_reader():
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 141
    except UserError as error:
        print(f"threepoint: {error}", file=sys.stderr)
        return 2
    except Failure as error:
        print(f"threepoint: failed: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(
            "threepoint: interrupted. Any training is saved, and the same command resumes it.",
            file=sys.stderr,
        )
        return 130
    finally:
        log.handlers = handlers
    return 0
