"""What every entry of the catalog shows to users."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    """A name for people, and one line on what the choice assumes and when to pick it."""

    label: str
    help: str
