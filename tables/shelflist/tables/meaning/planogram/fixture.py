"""Where each row of a product list stands today: in one row, on the levels of a fixture, or on a peg.

A sliding plan needs only the order of the products. A mistake in a measurement that it can do without is therefore
kept, not raised, and its column is left out: the planner raises it when it needs the exact spots.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from shelflist.model import InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import Violation, shown
from shelflist.model.limits import MAX_FACINGS
from shelflist.tables.meaning.planogram.lengths import Lengths, is_length, read_lengths
from shelflist.tables.meaning.planogram.levels import Level, could_be_levels, read_bays, read_levels
from shelflist.tables.roles.numbers import is_number, read_numbers
from shelflist.tables.roles.table import Row, Table, mostly
from shelflist.tables.roles.vocabulary import is_word

ROLES = ("level", "elevation", "bay", "x", "y", "level_position", "width", "facings", "height", "clearance")


@dataclass
class Fixture:
    """What the rows say of their places. All lengths are in the unit of the widths."""

    has_levels: bool = False
    has_places: bool = False
    """The table gives positions or coordinates. Without them, a level's products stand as listed."""
    lines: list[list[Row]] = field(default_factory=list)
    """The rows of each level, from the top, and each from the left through all bays."""
    pegs: list[Row] = field(default_factory=list)
    levels: dict[Row, Level] = field(default_factory=dict)
    bays: dict[Row, int] = field(default_factory=dict)
    facings: dict[Row, int] = field(default_factory=dict)
    widths: dict[Row, Decimal] = field(default_factory=dict)
    xs: dict[Row, Decimal] = field(default_factory=dict)
    """Left ends along the whole aisle."""
    ys: dict[Row, Decimal] = field(default_factory=dict)
    heights: dict[Row, Decimal] = field(default_factory=dict)
    clearances: dict[Row, Decimal] = field(default_factory=dict)
    mistakes: list[Violation] = field(default_factory=list)

    def length(self, row: Row) -> Decimal:
        return self.widths.get(row, Decimal(0)) * self.facings.get(row, 1)

    @contextmanager
    def keeping_mistakes(self, *, unless: bool = False) -> Iterator[None]:
        try:
            yield
        except InvalidInput as error:
            if unless:
                raise
            self.mistakes += error.violations


def read_fixture(table: Table, rows: Sequence[Row]) -> Fixture:
    """Reads the places of the rows. The fixture has neither lines nor pegs if the table does not give them."""
    fixture = Fixture()
    if table.reading.levels is False:
        _read_one_row(table, rows, fixture)
        return fixture
    _confirm_roles(table, rows)
    fixture.pegs = _pegs(table, rows)
    on_pegs = set(fixture.pegs)
    shelved = [row for row in rows if row not in on_pegs]
    fixture.has_levels = bool(shelved) and ("level" in table.column or "elevation" in table.column)
    _confirm_positions(table, shelved, fixture)
    if not (fixture.has_levels or fixture.has_places):
        return fixture
    fixture.bays = dict.fromkeys(rows, 1)
    _read_measurements(table, rows, fixture)
    if fixture.has_levels:
        fixture.levels = read_levels(table, shelved, fixture.bays, fixture.ys)
    else:
        fixture.levels = dict.fromkeys(shelved, Level(1, 1))
    _line_up(table, shelved, fixture)
    return fixture


def could_be_positions(cells: Sequence[str], *, may_repeat: bool = False) -> bool:
    """Tells positions from bin codes, and from a shop's menu order, which is 0 for nearly everything."""
    is_varied = 2 * len(set(cells)) > len(cells) or (len(cells) < 3 and set(cells) != {"0"})
    return mostly(map(is_number, cells)) and (is_varied or (may_repeat and set(cells) != {"0"}))


def _read_one_row(table: Table, rows: Sequence[Row], fixture: Fixture) -> None:
    if "level" in table.column and len({row["level"] for row in rows}) > 1:
        table.note(f"planned one row; if {shown(table.name_of('level'))} gives each product's level, pass --levels")
    _confirm_positions(table, rows, fixture)
    if fixture.has_places:
        fixture.bays, fixture.levels = dict.fromkeys(rows, 1), dict.fromkeys(rows, Level(1, 1))
        _line_up(table, rows, fixture)


def _are_lengths(cells: Sequence[str]) -> bool:
    return mostly(map(is_length, cells))


def _confirm_roles(table: Table, rows: Sequence[Row]) -> None:
    for role in ("x", "y", "height", "clearance"):
        table.confirm(role, _are_lengths, "lengths", rows)
    if table.reading.levels is None or "y" in table.column:
        on_shelves = [row for row in rows if not is_word("pegs", row["level"])]
        if not on_shelves:
            del table.column["level"]
        table.confirm("level", could_be_levels, "numbers or heights of levels", on_shelves)
        table.confirm("elevation", _are_lengths, "heights", rows)
    # R writes its row numbers under the header X.
    is_row_number = [row["x"] for row in rows] == [str(number) for number in range(1, len(rows) + 1)]
    if is_row_number and not table.is_named("x") and "y" not in table.column:
        table.column.setdefault("level_position", table.column.pop("x"))
        table.options.setdefault("level_position", table.options["x"])


def _pegs(table: Table, rows: Sequence[Row]) -> list[Row]:
    if "x" not in table.column or "y" not in table.column:
        return []
    if "level" in table.column:
        return [row for row in rows if row["y"] and (not row["level"] or is_word("pegs", row["level"]))]
    return [row for row in rows if not row["elevation"]]


def _confirm_positions(table: Table, rows: Sequence[Row], fixture: Fixture) -> None:
    sequence = table.column.pop("level_position", None)
    lacks_positions = "position" not in table.column and not table.is_named("position")
    if fixture.has_levels and sequence is not None and lacks_positions:
        table.options["position"], table.column["position"] = table.options["level_position"], sequence
    if not rows:
        table.column.pop("position", None)
    may_repeat = fixture.has_levels or "bay" in table.column
    what = "places on a level" if fixture.has_levels else "places on one shelf"
    table.confirm("position", lambda cells: could_be_positions(cells, may_repeat=may_repeat), what, rows)
    has_x = "x" in table.column and (fixture.has_levels or bool(fixture.pegs) or "width" in table.column)
    unplaced = [row.number for row in rows if not row["position"]]
    if "position" in table.column and unplaced and not fixture.has_levels:
        del table.column["position"]
        if not has_x:
            table.warn(f"row {unplaced[0]} has no position, so there is no current shelf to compare with")
    fixture.has_places = has_x or "position" in table.column
    if fixture.has_levels and not fixture.has_places:
        table.warn("has no positions, so each level's products are assumed to stand as listed, from the left")


def _read_measurements(table: Table, rows: Sequence[Row], fixture: Fixture) -> None:
    def lengths(role: str, *, optional: bool = False, needed: bool = False) -> Lengths:
        with fixture.keeping_mistakes(unless=needed):
            if role in table.column:
                return read_lengths(table, [row for row in rows if row[role] or not optional], role)
        return Lengths({}, "")

    widths = Lengths({}, "")
    with fixture.keeping_mistakes(unless=fixture.has_levels):
        widths = _widths(table, rows, fixture)
    with fixture.keeping_mistakes(unless=fixture.has_levels):
        fixture.facings = _facings(table, rows, fixture)
    table.confirm("bay", bool, "bays", rows)
    with fixture.keeping_mistakes():
        if "bay" in table.column:
            fixture.bays = read_bays(table, rows)
    xs = lengths("x", needed=fixture.has_levels and "position" not in table.column)
    heights, clearances = lengths("height", optional=True), lengths("clearance", optional=True)
    if "level" in table.column and not all(is_length(row["elevation"]) for row in rows if row["level"]):
        table.column.pop("elevation", None)
    ys = lengths("y", optional=not fixture.pegs or fixture.has_levels)
    elevations = lengths("elevation", optional="level" in table.column or bool(fixture.pegs), needed=True)
    unit = widths.unit or xs.unit
    upright_unit = heights.unit or clearances.unit
    fixture.widths, fixture.xs = widths.of, xs.converted(unit)
    fixture.ys = ys.converted(unit) | elevations.converted(unit)
    fixture.heights = Lengths(heights.of, upright_unit).converted(unit or upright_unit)
    fixture.clearances = Lengths(clearances.of, clearances.unit or upright_unit).converted(unit or upright_unit)
    _join_bays(table, fixture)


def _widths(table: Table, rows: Sequence[Row], fixture: Fixture) -> Lengths:
    table.confirm("width", lambda cells: mostly(any(map(str.isdigit, cell)) for cell in cells), "lengths", rows)
    if "width" not in table.column:
        if fixture.has_levels or fixture.pegs:
            table.warn("has no widths, so all products are assumed to be equally wide")
        return Lengths({}, "")
    check, widths = Checker(), read_lengths(table, rows, "width")
    for row in rows:
        place = table.place(row.number, "width")
        widths.of[row] = check.amount(place, widths.of[row])
        if widths.of[row] <= 0:
            check.fail(place, f"a width is more than 0, got {shown(row['width'])}")
    check.finish()
    for warning in check.warnings:
        table.reading.warn(warning)
    return widths


def _facings(table: Table, rows: Sequence[Row], fixture: Fixture) -> dict[Row, int]:
    table.confirm("facings", lambda cells: mostly(map(is_number, cells)), "numbers of facings", rows)
    check, given = Checker(), [row for row in rows if row["facings"]]
    if len(given) < len(rows) and (given or fixture.has_levels):
        tell = table.warn if given else table.note
        tell(f"assumed one facing for the {len(rows) - len(given):,} products without a number of facings")
    counts = _numbers(table, given, "facings") if given else {}
    for row, count in counts.items():
        if not 1 <= count <= MAX_FACINGS or count != int(count):
            expected = f"expected a whole number of facings from 1 to {MAX_FACINGS:,}"
            check.fail(table.place(row.number, "facings"), f"{expected}, got {shown(row['facings'])}")
    check.finish()
    return {row: int(count) for row, count in counts.items()}


def _numbers(table: Table, rows: Sequence[Row], role: str) -> dict[Row, Decimal]:
    check = Checker()
    numbers = read_numbers(table, rows, role, check)
    check.finish()
    return dict(zip(rows, numbers, strict=True))


def _in_bays(fixture: Fixture, rows: Sequence[Row]) -> list[list[Row]]:
    in_bay = defaultdict(list)
    for row in rows:
        in_bay[fixture.bays[row]].append(row)
    return [in_bay[bay] for bay in sorted(in_bay)]


def _join_bays(table: Table, fixture: Fixture) -> None:
    """Where x is measured from each bay's own edge, adds the widths of the bays to the left."""
    xs, bays = fixture.xs, _in_bays(fixture, list(fixture.xs))

    def is_left_of(left: Sequence[Row], right: Sequence[Row]) -> bool:
        # Each bay's outermost tenth is left out, so that one mistyped x does not decide.
        middles = sorted(xs[row] + fixture.length(row) / 2 for row in left)
        return middles[-1 - len(left) // 10] < sorted(xs[row] for row in right)[len(right) // 10]

    if len(bays) < 2 or any(mostly(is_left_of(*pair) for pair in pairwise(order)) for order in (bays, bays[::-1])):
        return
    table.note(f"{shown(table.name_of('x'))} starts again in each bay, so the bays are joined from the left")
    start = Decimal(0)
    for rows in bays:
        edges = sorted({xs[row] for row in rows})
        usual_length = min((right - left for left, right in pairwise(edges)), default=Decimal(1))
        for row in rows:
            xs[row] += start - min(edges[0], Decimal(0))
        start = max(xs[row] + (fixture.length(row) or usual_length) for row in rows)


def _line_up(table: Table, rows: Sequence[Row], fixture: Fixture) -> None:
    on_level = defaultdict(list)
    for row in rows:
        on_level[fixture.levels[row].depth].append(row)
    lines = [on_level[depth] for depth in sorted(on_level)]
    if "position" in table.column:
        fixture.lines = _by_position(table, lines, _numbers(table, rows, "position"), fixture)
        _compare_with_x(table, fixture)
    elif fixture.xs:
        fixture.lines = _sorted(table, lines, {row: (fixture.xs[row],) for row in rows}, "x", fixture)
    elif fixture.has_levels:
        fixture.lines = [sorted(line, key=fixture.bays.__getitem__) for line in lines]


def _by_position(
    table: Table, lines: Sequence[Sequence[Row]], positions: dict[Row, Decimal], fixture: Fixture
) -> list[list[Row]]:
    def start_again(line: Sequence[Row]) -> bool:
        spans = sorted(sorted(positions[row] for row in rows) for rows in _in_bays(fixture, line))
        return any(before[-1] >= after[0] for before, after in pairwise(spans))

    if not any(map(start_again, lines)):
        return _sorted(table, lines, {row: (position,) for row, position in positions.items()}, "position", fixture)
    table.note(f"positions start again in each {shown(table.name_of('bay'))}, so those are joined from the left")
    places = {row: (Decimal(fixture.bays[row]), position) for row, position in positions.items()}
    return _sorted(table, lines, places, "position", fixture)


def _sorted(
    table: Table, lines: Sequence[Sequence[Row]], places: Mapping[Row, tuple[Decimal, ...]], role: str, fixture: Fixture
) -> list[list[Row]]:
    """Sorts each line by its rows' places, and refuses two rows in one place."""
    if fixture.has_levels:
        advice = f"each product of a level needs its own {role}"
        if "bay" not in table.column:
            advice += "; if they stand in different bays, name that column with --column bay=NAME"
    elif "level" in table.column:
        advice = "pass --levels if they stand on several levels"
    else:
        advice = f"--column {role}= ignores it"
    check = Checker()
    for line in lines:
        first_at: dict[tuple[Decimal, ...], Row] = {}
        for row in line:
            if (other := first_at.setdefault(places[row], row)) is not row:
                if "bay" in table.column:
                    read_bays(table, line)  # A mistake in the bays would be the cause.
                check.fail(table.place(row.number, role), f"row {other.number} has {role} {row[role]} too; {advice}")
    check.finish()
    return [sorted(line, key=places.__getitem__) for line in lines]


def _compare_with_x(table: Table, fixture: Fixture) -> None:
    pairs = (pair for line in fixture.lines for pair in pairwise(line))
    for left, right in pairs if fixture.xs else ():
        if fixture.xs[left] > fixture.xs[right]:
            position, x = shown(table.name_of("position")), shown(table.name_of("x"))
            table.warn(
                f"{position} and {x} put rows {left.number} and {right.number} in opposite orders; "
                f"a plan that swaps goes by {x}, and one that slides by {position}"
            )
            return
