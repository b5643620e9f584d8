"""Every share, delay and size limit of the search.

A value that passes the checks on construction can make an answer slower or weaker, but never wrong. A *share* is a
method's claim on the cores, where branching's is 1. Delays are seconds since the search of a component began.
"""

import math
from dataclasses import dataclass, fields
from typing import Literal, TypeAlias, get_args

MethodName: TypeAlias = Literal["local search", "subsets", "enumeration", "branching", "maxsat"]

_LIMITS = {
    # Below these a loop would make no progress, and above them a kernel's tables would overflow their indexes.
    "most_states": (0, 2**28),
    "instant_states": (0, 2**28),
    "exhaustive_share": (1e-3, math.inf),
    "least_search_share": (1e-3, math.inf),
    "most_rows": (0, 2**28),
    "least_rows": (0, 2**28),
    "most_rule_terms": (1, 2**24),
    "largest_scope": (1, 4096),
    "steps_a_round": (1, 2**20),
    "split_share": (0, 1),
    "pricing_share": (0, 1),
    "optimum_share": (0, 1),
}


@dataclass(frozen=True, kw_only=True)
class Tuning:
    methods: frozenset[MethodName] = frozenset(get_args(MethodName))
    """The methods that `auto` may use."""

    # The exact methods: the subset programme, and enumeration.
    instant_states: int = 2**16
    """With at most this many states the programme takes a millisecond or two, so it runs before any other method."""
    instant_enumeration_work: int = 2_000_000
    """The same for enumeration, in units of work."""
    most_states: int = 2**24
    """The programme runs on at most this many states, whose tables take 256 MiB."""
    seconds_a_state: float = 3e-8
    """The programme's measured speed, from which its running time is foreseen."""
    most_enumeration_work: int = 3_000_000_000
    """Enumeration runs where it takes at most this much work, which is about five seconds."""
    seconds_a_unit_of_work: float = 1.5e-9
    """Enumeration's measured speed, from which its running time is foreseen."""
    exhaustive_delay: float = 0.25
    """These methods wait for this part of their own running time, because branching often ends sooner."""
    exhaustive_share: float = 8
    """Their share once they have started. It is high because half a run is worth nothing."""

    # Local search.
    search_patience: float = 3
    """It keeps a full share until it has worked this many times as long as its last gain took."""
    least_search_share: float = 0.06
    """Its share never falls below this, since a late gain also shortens the proof."""
    spare_search_share: float = 0.02
    """The share of the searches on further cores. It is just enough for them to take up a core that is idle."""
    spare_search_delay: float = 0.1
    """Those searches wait this long, so that a quick solve never pays for setting them up."""
    small_fixture: int = 30
    """A fixture with more products than this is seldom proved, so its time goes to better shelves."""
    fixture_search_share: float = 1.5
    """The share of the search on each core, on such a fixture."""
    short_row: int = 150
    """A row with more products than this still gains from searching after seconds."""
    long_row_delay: float = 1.5
    """Such a row is left this long for a proof first, which sparse problems get."""
    long_row_search_share: float = 0.7
    """The share of the search on each core after that."""

    # The relaxation, and branching on it.
    most_rows: int = 12_000_000
    """The groups get at most this many inequalities, in about 100 MB. Past `largest_scope` they get a quarter."""
    least_rows: int = 100_000
    """They may have this many however little time is left, since a round over them takes a millisecond."""
    rows_a_second_left: int = 700_000
    """They get at most this many for each second that is left, because more would not converge."""
    most_rule_terms: int = 600_000
    """The terms of the inequalities for positions, moves and levels. Python writes about a million a second."""
    largest_scope: int = 512
    """The most products for transitivity, places and branching, which need every pair and search in cubic time."""
    steps_a_round: int = 12
    """Primal-dual steps between two exact sums. A sum and the search for inequalities cost about four steps."""
    branching_patience: float = 2
    """A node is divided once this many times its last two rounds' gain would not prune it."""
    most_snapshot_bytes: int = 300_000_000
    """Open nodes keep their own multipliers up to this much memory. After that they start from an ancestor's."""
    most_helper_work: int = 5_000_000
    """Each further core needs a relaxation of its own. Their steps may take this much work together: about 200 MB."""
    rounds_orders: bool = True
    """Whether branching also descends from its fractional orders."""

    # MaxSAT.
    most_maxsat_clauses: int = 4_000_000
    """It runs beside the other methods only up to this many clauses. More take most of a limit just to load."""
    maxsat_delay: float = 0.15
    """What the other methods settle within this many seconds never pays for starting a process."""
    few_weights: int = 24
    """With so few distinct costs, each core pays off whole literals, so MaxSAT leads at once."""
    finest_gap: int = 2**18
    """A gap that many times smaller than the loss is lost in floating point, so MaxSAT leads there too."""
    keeping_up: float = 1.1
    """MaxSAT also leads while its own gap is within this factor of the best."""
    leading_maxsat_share: float = 4
    """Its share while it leads, which leaves it a core to itself."""
    trial_seconds: float = 2
    """It is on trial for this long, to show whether it keeps up."""
    few_groups: int = 80
    """So few need few cores, where branching can crawl over the last of a gap. MaxSAT leads for its whole trial."""
    trial_maxsat_share: float = 0.3
    """Its share during the trial, on a problem with more groups."""
    trailing_maxsat_share: float = 0.04
    """Its share after a trial that it lost. That is enough to finish a proof that is nearly done."""

    # The scheduler.
    alone_seconds: float = 0.02
    """The caller's thread works alone this long, so that small problems start no thread."""
    most_components_at_once: int = 8
    """With more, taking turns by the millisecond would finish none, so each gets its time in one piece."""

    # The problem without its constraints, or without its levels.
    head_start_seconds: float = 0.03
    """It is searched this long before the problem itself, for a first bound and a shelf to imitate."""
    head_start_seconds_an_entry: float = 2e-6
    """The head start grows by this for each candidate of each group, which is enough for a good shelf."""
    split_share: float = 0.3
    """The head start takes at most this part of the time. It takes all of that where the free row splits."""
    pricing_share: float = 0.08
    """This part of the time is kept back from a constrained search, to say what the constraints cost."""
    least_pricing_seconds: float = 0.5
    """After a proof, pricing the constraints gets as long as the proof took, or this many seconds."""
    swap_pricing_seconds: float = 0.1
    """On a swap problem pricing gets at most this many seconds, since its constraints mostly say what fits."""

    # Series of decisions on one problem, which the optimum answers all at once.
    optimum_effort: float = 4
    """The search for the optimum gets this many times the seconds spent on the series so far."""
    optimum_share: float = 0.25
    """It gets no more than this part of a query's time."""

    # Finding any shelf that obeys.
    repair_seconds: float = 0.03
    """Local search tries this long before a SAT solver joins it."""
    most_place_variables: int = 3_000_000
    """Where named products times places come to more, the formula is too large, and local search gets all the time."""

    def __post_init__(self) -> None:
        if unknown := set(self.methods).difference(get_args(MethodName)):
            raise ValueError(f"Tuning.methods names no method: {', '.join(sorted(map(repr, unknown)))}")
        for field in fields(self):
            value, (least, most) = getattr(self, field.name), _LIMITS.get(field.name, (0, math.inf))
            kinds = {int: (int,), float: (int, float)}.get(field.type)  # type: ignore[arg-type]
            if kinds and not (isinstance(value, kinds) and least <= value <= most):
                wanted = "a whole number" if field.type is int else "a number"
                raise ValueError(f"Tuning.{field.name} must be {wanted} from {least:,} to {most:,}, not {value!r}")
