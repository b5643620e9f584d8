"""Holds what a plan must assume about shoppers, because sales from a single arrangement of a shelf cannot reveal it."""

from dataclasses import dataclass
from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.errors import shown, unknown_name
from shelflist.model.money import Number, parse_amount
from shelflist.planner.scans import DEFAULT_SCAN, SCANS

DEFAULT_SWAY = "0.1"
"""The default fraction of purchases that the order of a shelf can change.

The value is a judgement, not a measurement. With it, plans predict gains of a few percent, as field experiments find.
"""


@dataclass(frozen=True, init=False)
class Assumptions:
    """Assumptions say how shoppers look at a shelf, and how much its order matters to what they buy."""

    sway: Decimal
    """The share of households' purchases that the order of the shelf can change."""
    left_share: Decimal
    """The share of shoppers who enter the aisle from the left. It matters only if `scan` is "ends"."""
    scan: str
    """The name of the order in which shoppers look over the shelf, such as "ends", "centre" or "eye"."""
    eye_level: int | None
    """The shelf level that shoppers look at first if `scan` is "eye", counted from 1 at the top.

    None means a third of the way down the fixture.
    """

    def __init__(
        self,
        sway: Number = DEFAULT_SWAY,
        left_share: Number = "0.5",
        scan: str = DEFAULT_SCAN,
        eye_level: int | None = None,
    ) -> None:
        if not isinstance(scan, str) or scan not in SCANS:
            raise InvalidInput.at("scan", unknown_name("scan", scan, SCANS))
        if eye_level is not None and (type(eye_level) is not int or eye_level < 1):
            raise InvalidInput.at("eye_level", f"expected a level from 1 at the top, got {shown(eye_level)}")
        vars(self).update(
            sway=_share("sway", sway, DEFAULT_SWAY),
            left_share=_share("left_share", left_share, "0.6"),
            scan=scan,
            eye_level=eye_level,
        )

    @property
    def entrances(self) -> tuple[Decimal, ...]:
        """Returns the shares of shoppers who enter from the left and from the right.

        Returns `(1,)` if all shoppers look over the shelf in the same order, as when `scan` is "centre".
        """
        return (self.left_share, 1 - self.left_share) if SCANS[self.scan].both_ways else (Decimal(1),)


def _share(name: str, value: Number, example: str) -> Decimal:
    try:
        share, _ = parse_amount(value)
    except ValueError as error:
        raise InvalidInput.at(name, str(error)) from None
    if not 0 <= share <= 1:
        raise InvalidInput.at(name, f"expected a share from 0 to 1, such as {example}, got {share}")
    return share
