"""Every share, delay and size limit of the search. None of them can make an answer wrong, only slower or weaker."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

MethodName: TypeAlias = Literal["local search", "subsets", "enumeration", "branching", "maxsat"]


@dataclass(frozen=True, kw_only=True)
class Tuning:
    methods: frozenset[MethodName] = frozenset(get_args(MethodName))
    """Those that `auto` may use."""

    # Exact methods, which run before any other where they take a few milliseconds.
    instant_states: int = 2**16
    instant_enumeration_work: int = 2_000_000
    most_states: int = 2**24
    """256 MiB of tables."""
    seconds_a_state: float = 3e-8
    most_enumeration_work: int = 3_000_000_000
    """About five seconds."""
    seconds_a_unit_of_work: float = 1.5e-9
    exhaustive_delay: float = 0.25
    """These methods wait for this part of their own running time, because branching often ends sooner."""
    exhaustive_share: float = 8
    """Once started they had better finish: half of one is worth nothing. Branching's share is 1."""

    # Local search.
    search_patience: float = 3
    """It keeps a full share until it has run this many times as long as its last gain took."""
    least_search_share: float = 0.06
    spare_search_share: float = 0.02
    """Enough for the searches on further cores to take up any core that is idle."""
    spare_search_delay: float = 0.1
    small_fixture: int = 30
    fixture_search_share: float = 1.5
    """On each core, past that many products. A proof is out of reach there, and better shelves keep coming."""
    short_row: int = 150
    long_row_delay: float = 1.5
    long_row_search_share: float = 0.7
    """The same for a longer row that is not proved by then."""

    # The relaxation, and branching on it.
    most_rows: int = 12_000_000
    """About 100 MB. A quarter as many where each row may bring a variable of its own."""
    least_rows: int = 100_000
    rows_a_second_left: int = 700_000
    """More rows than this would not converge in the time that is left."""
    most_rule_terms: int = 600_000
    """For positions, moves and levels. Python writes them, at about a million a second."""
    largest_scope: int = 512
    """Transitivity and branching need every pair of a scope, and the search for triangles is cubic."""
    steps_a_round: int = 12
    branching_patience: float = 2
    """A node is divided once this many times its last two rounds' gain would not prune it."""
    most_snapshot_bytes: int = 300_000_000
    most_helper_work: int = 5_000_000
    """Each further core needs a relaxation of its own. Their steps may take this much together: about 200 MB."""
    rounds_orders: bool = True
    """Whether branching also descends from its fractional orders."""

    # MaxSAT.
    most_maxsat_clauses: int = 4_000_000
    maxsat_delay: float = 0.15
    """What the other methods settle within this many seconds never pays for starting a process."""
    few_weights: int = 24
    """With so few distinct costs, each core pays off whole literals, so MaxSAT leads at once."""
    finest_gap: int = 2**18
    """A gap that many times smaller than the loss is lost in floating point, so MaxSAT leads there too."""
    keeping_up: float = 1.1
    """MaxSAT also leads while its own gap is within this factor of the best."""
    leading_maxsat_share: float = 4
    trial_seconds: float = 2
    few_groups: int = 80
    """So few need few cores, where branching can crawl over the last of a gap. MaxSAT leads for its whole trial."""
    trial_maxsat_share: float = 0.3
    trailing_maxsat_share: float = 0.04

    # The scheduler.
    alone_seconds: float = 0.02
    """The caller's thread works alone this long, so that small problems start no thread."""
    most_components_at_once: int = 8
    """With more, taking turns by the millisecond would finish none, so each gets its time in one piece."""

    # The problem without its constraints, or without its levels.
    head_start_seconds: float = 0.03
    head_start_seconds_an_entry: float = 2e-6
    """Enough for a good shelf to imitate."""
    split_share: float = 0.3
    """The most that it gets first. It gets all of that where it splits into components, as the real one cannot."""
    pricing_share: float = 0.08
    """Kept back from a constrained search, to say what the rules cost."""
    least_pricing_seconds: float = 0.5
    """After a proof, pricing the rules gets as long as the proof took, or this."""
    swap_pricing_seconds: float = 0.1
    """The most that pricing gets on a swap problem, whose constraints only say what physically fits."""

    # Series of decisions on one problem, which the optimum answers all at once.
    optimum_effort: float = 4
    """It gets this many times the effort spent on the series so far."""
    optimum_share: float = 0.25
    """But no more than this part of a query's time."""

    # Finding any shelf that obeys.
    repair_seconds: float = 0.03
    """Local search tries this long before a SAT solver joins it."""
    most_place_variables: int = 3_000_000
