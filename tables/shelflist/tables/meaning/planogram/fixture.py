"""Reads where each product of a list stands today: on a single shelf, on the levels of a fixture, or on a peg.

A plan that slides products along a shelf needs only their order, whereas a plan that swaps them needs their exact
spots. So a mistake in a measurement that only swapping needs is stored, and its column is ignored. The planner raises
the stored error if it is asked for swaps.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import ROUND_DOWN, Decimal
from itertools import pairwise

from shelflist.model import InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import Violation, shown
from shelflist.model.limits import MAX_FACINGS
from shelflist.tables.meaning.planogram.levels import Level, read_bays, read_levels
from shelflist.tables.roles.headings import heading
from shelflist.tables.roles.lengths import Lengths, read_lengths, without_zeros
from shelflist.tables.roles.numbers import read_numbers
from shelflist.tables.roles.places import choose_places, likely_bay
from shelflist.tables.roles.table import Row, Table, counted, mostly

_FINEST = Decimal("0.000001")


@dataclass
class Fixture:
    """This holds each product's place and size on the shelving, keyed by the product's row in the product list.

    Where the table names its units of length, all lengths are converted to the unit of the widths.
    """

    has_levels: bool = False
    has_places: bool = False
    """This is true if the table gives positions or x coordinates.

    If it is false, the products of each level are assumed to stand in the order of the table's rows, from the left.
    """
    lines: list[list[Row]] = field(default_factory=list)
    """This has a list of table rows for each shelf level, top level first.

    Each list has the level's products from left to right, across all bays.
    """
    pegs: list[Row] = field(default_factory=list)
    levels: dict[Row, Level] = field(default_factory=dict)
    bays: dict[Row, int] = field(default_factory=dict)
    facings: dict[Row, int] = field(default_factory=dict)
    widths: dict[Row, Decimal] = field(default_factory=dict)
    xs: dict[Row, Decimal] = field(default_factory=dict)
    """This gives the x coordinate of each product's left edge, measured along the whole aisle, not within its bay."""
    ys: dict[Row, Decimal] = field(default_factory=dict)
    heights: dict[Row, Decimal] = field(default_factory=dict)
    clearances: dict[Row, Decimal] = field(default_factory=dict)
    mistakes: list[Violation] = field(default_factory=list)

    def length(self, row: Row) -> Decimal:
        return self.widths.get(row, Decimal(0)) * self.facings.get(row, 1)

    def summary(self, products: int) -> str:
        """Returns the words that follow "read 40 products" in a note, such as " on 5 levels in 2 bays"."""
        rows, bays = len(self.pegs) + sum(map(len, self.lines)), len(set(self.bays.values()))
        supports = [counted(len(self.lines), "level")] if self.has_levels else []
        if self.pegs:
            supports.append(counted(len(self.pegs), "peg"))
        parts = [f" in {rows:,} places"] if rows > products else []
        if supports:
            parts.append(f" on {' and '.join(supports)}")
        if bays > 1:
            parts.append(f" in {bays} bays")
        return "".join(parts)

    @contextmanager
    def keeping_mistakes(self, *, unless: bool = False) -> Iterator[None]:
        """Catches an InvalidInput raised in the `with` block, and adds its violations to `mistakes` for later.

        With `unless=True`, the exception propagates instead.
        """
        try:
            yield
        except InvalidInput as error:
            if unless:
                raise
            self.mistakes += error.violations


def read_fixture(table: Table, rows: Sequence[Row]) -> Fixture:
    """Reads the place and size of each row's product. The result is empty if the table gives no places or levels."""
    pegs, shelved, has_levels, has_places = choose_places(table, rows)
    fixture = Fixture(has_levels, has_places, pegs=pegs)
    if not (has_levels or has_places):
        return fixture
    fixture.bays = dict.fromkeys(rows, 1)
    if table.reading.levels is not False:
        _read_measurements(table, rows, fixture)
    if has_levels:
        fixture.levels = read_levels(table, shelved, fixture.bays, fixture.ys)
    else:
        fixture.levels = dict.fromkeys(shelved, Level(1, 1))
    _line_up(table, shelved, fixture)
    return fixture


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
    with fixture.keeping_mistakes():
        if "bay" in table.column:
            fixture.bays = read_bays(table, rows)
    xs = lengths("x", needed=fixture.has_levels and "position" not in table.column)
    heights, clearances = lengths("height", optional=True), lengths("clearance", optional=True)
    ys = lengths("y", optional=not fixture.pegs or fixture.has_levels)
    elevations = lengths("elevation", optional="level" in table.column or bool(fixture.pegs), needed=True)
    unit = widths.unit or xs.unit
    upright_unit = heights.unit or clearances.unit
    fixture.widths, fixture.xs = widths.of, xs.converted(unit)
    fixture.ys = ys.converted(unit) | elevations.converted(unit)
    fixture.heights = Lengths(heights.of, upright_unit).converted(unit or upright_unit)
    fixture.clearances = Lengths(clearances.of, clearances.unit or upright_unit).converted(unit or upright_unit)
    _share_out_widths(table, fixture)
    if _is_from_the_right(table, "x") and fixture.xs:
        ends = {row: x + fixture.length(row) for row, x in fixture.xs.items()}
        right_end = max(ends.values())
        fixture.xs = {row: right_end - end for row, end in ends.items()}
    _join_bays(table, fixture)


def _is_from_the_right(table: Table, role: str) -> bool:
    if role not in table.column or "from_right" not in heading(table.name_of(role)).qualifiers:
        return False
    table.note(f"{shown(table.name_of(role))} counts from the right", role)
    return True


def _share_out_widths(table: Table, fixture: Fixture) -> None:
    """Divides each product's width by its number of facings, if the width column covers all the facings together.

    The column is taken to do so if its header says so, or if x + width is usually the next product's x.
    """
    if not fixture.widths or set(fixture.facings.values()) <= {1}:
        return
    name = table.name_of("width")
    starts = {(fixture.bays[row], row["level"], row["y"], x) for row, x in fixture.xs.items()}
    several = [row for row in fixture.xs if fixture.facings.get(row, 1) > 1]
    touching = sum(
        (fixture.bays[row], row["level"], row["y"], fixture.xs[row] + fixture.widths[row]) in starts for row in several
    )
    shelves = len({start[:3] for start in starts})
    # The last product on each shelf has no right-hand neighbour to touch.
    is_shown = bool(touching) and touching >= len(several) - shelves and 2 * touching >= len(several)
    if heading(name).qualifiers & {"all_facings", "total"} or (is_shown and not table.is_named("width")):
        table.warn(f"took {shown(name)} for the width of all of a product's facings, and divided it by them", "width")
        for row, width in fixture.widths.items():
            fixture.widths[row] = without_zeros((width / fixture.facings.get(row, 1)).quantize(_FINEST, ROUND_DOWN))


def _widths(table: Table, rows: Sequence[Row], fixture: Fixture) -> Lengths:
    if "width" not in table.column:
        if fixture.has_levels or fixture.pegs:
            advice = "; --column width=NAME names them" if table.unused_columns() else ""
            table.warn(f"has no widths, so all products are assumed to be equally wide{advice}")
        return Lengths({}, "")
    check, widths = Checker(), read_lengths(table, rows, "width")
    for row in rows:
        place = table.place(row.number, "width")
        widths.of[row] = check.amount(place, widths.of[row])
        if widths.of[row] <= 0:
            check.fail(place, f"a width is more than 0, got {shown(row['width'])}")
    check.finish()
    return widths


def _facings(table: Table, rows: Sequence[Row], fixture: Fixture) -> dict[Row, int]:
    check, given = Checker(), [row for row in rows if row["facings"]]
    if len(given) < len(rows) and (given or fixture.has_levels):
        tell = table.warn if given else table.note
        tell(f"assumed one facing for the {len(rows) - len(given):,} products without a number of facings", "facings")
    counts = _numbers(table, given, "facings") if given else {}
    for row, count in counts.items():
        if not 1 <= count <= MAX_FACINGS or count != int(count):
            advice = "" if count else "; if the product is not on the shelf, remove its row"
            expected = f"expected a whole number of facings from 1 to {MAX_FACINGS:,}"
            check.fail(table.place(row.number, "facings"), f"{expected}, got {shown(row['facings'])}{advice}")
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
    """Converts x coordinates that restart in each bay to ones along the whole aisle, by adding earlier bays' widths."""
    xs, bays = fixture.xs, _in_bays(fixture, list(fixture.xs))

    def is_left_of(left: Sequence[Row], right: Sequence[Row]) -> bool:
        # Each bay's outermost tenth is left out, so that one mistyped x does not decide.
        middles = sorted(xs[row] + fixture.length(row) / 2 for row in left)
        return middles[-1 - len(left) // 10] < sorted(xs[row] for row in right)[len(right) // 10]

    if len(bays) < 2 or any(mostly(is_left_of(*pair) for pair in pairwise(order)) for order in (bays, bays[::-1])):
        return
    table.note(f"{shown(table.name_of('x'))} starts again in each bay, so the bays are joined from the left", "x")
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
        sign = -1 if _is_from_the_right(table, "position") else 1
        positions = {row: sign * position for row, position in _numbers(table, rows, "position").items()}
        fixture.lines = _by_position(table, lines, positions, fixture)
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
    table.note(f"positions start again in each {shown(table.name_of('bay'))}, so those are joined from the left", "bay")
    places = {row: (Decimal(fixture.bays[row]), position) for row, position in positions.items()}
    return _sorted(table, lines, places, "position", fixture)


def _sorted(
    table: Table, lines: Sequence[Sequence[Row]], places: Mapping[Row, tuple[Decimal, ...]], role: str, fixture: Fixture
) -> list[list[Row]]:
    """Returns `lines`, the table rows of each shelf level, with each level sorted by its rows' values in `places`.

    It raises InvalidInput if two products on one level have the same place.
    """
    if fixture.has_levels:
        advice = f"each product of a level needs its own {role}"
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
                if fixture.has_levels and not check.violations:
                    advice += _what_tells_apart(table, list(places), role)
                check.fail(table.place(row.number, role), f"row {other.number} has {role} {row[role]} too; {advice}")
    check.finish()
    return [sorted(line, key=places.__getitem__) for line in lines]


def _what_tells_apart(table: Table, rows: Sequence[Row], role: str) -> str:
    likely = likely_bay(table, rows, role)
    if likely is None:
        return "" if "bay" in table.column else "; if they stand in different bays, pass --column bay=NAME"
    name, first = table.header[likely], rows[0].cells[likely]
    as_bays = "" if "bay" in table.column else f"; if {shown(name)} names bays, pass --column bay={shown(name)}"
    return f"{as_bays}; if {shown(name)} names several planograms, keep one with --where {shown(f'{name}={first}')}"


def _compare_with_x(table: Table, fixture: Fixture) -> None:
    """Warns if the position column and the x column disagree on which of two neighbouring products is on the left."""
    if not fixture.xs:
        return
    pairs = (pair for line in fixture.lines for pair in pairwise(line))
    for left, right in pairs:
        if fixture.xs[left] > fixture.xs[right]:
            position, x = shown(table.name_of("position")), shown(table.name_of("x"))
            table.warn(
                f"{position} and {x} put rows {left.number} and {right.number} in opposite orders; "
                f"a plan that swaps goes by {x}, and one that slides by {position}",
                "x",
                right.number,
            )
            return
