"""The CPU shares, delays and size limits that steer the search.

A constant that concerns only one solving method is in that method's file. Any value that `Tuning` accepts can make an
answer slower or weaker, but never wrong. A method's *share* is its relative weight in the division of CPU time, where
branch and bound has 1. Delays count from the start of the search of a component (an independent subproblem). A *unit of
work* takes a few nanoseconds.

Programs pass a `Tuning` to `Session`, so its fields are not renamed to match the glossary. In the fields' names, *rows*
are inequalities, a *short* or *long row* is a shelf of few or many products, and a *rule* is a constraint.
"""

import math
from dataclasses import dataclass, fields
from typing import Literal, TypeAlias, get_args

MethodName: TypeAlias = Literal["local search", "subsets", "enumeration", "branching", "maxsat"]

_LIMITS = {
    # (least, most). Too low a value would stall a loop, and too high a size would overflow a kernel's indexes.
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
    """The solving methods that may run with the engine "auto". Tests leave some out, to try the others alone."""

    # The exhaustive methods: the subset programme, and enumeration.
    instant_states: int = 2**16
    """The dynamic programme over subsets runs before any other method if it has at most this many states.

    The default takes 2 ms.
    """
    instant_enumeration_work: int = 2_000_000
    """Enumeration of all orders runs before any other method if it needs at most this many units of work.

    The default takes 3 ms.
    """
    most_states: int = 2**24
    """The dynamic programme over subsets is used only up to this many states. The default's tables take 256 MiB."""
    seconds_a_state: float = 3e-8
    """The measured seconds for one state of the dynamic programme over subsets, used to predict its running time."""
    most_enumeration_work: int = 3_000_000_000
    """Enumeration of all orders is used only up to this many units of work. The default takes about five seconds."""
    seconds_a_unit_of_work: float = 1.5e-9
    """The measured seconds for one unit of work in enumerating all orders, used to predict the running time."""
    exhaustive_delay: float = 0.25
    """An exhaustive method waits for this fraction of its predicted running time before it starts.

    Branch and bound often finishes within that wait.
    """
    exhaustive_share: float = 8
    """An exhaustive method's share of CPU time once it has started, where branch and bound has 1.

    The share is high because an unfinished exhaustive run gives no result.
    """

    # Local search.
    search_patience: float = 3
    """The main local search keeps its full CPU share while its work so far ≤ this × its work at its last improvement.

    After that, and a short grace, its share shrinks, since a better shelf has become less likely.
    """
    least_search_share: float = 0.06
    """The floor on the main local search's share of CPU time, where branch and bound has 1.

    The search is never stopped, since a better shelf found late also shortens the proof.
    """
    spare_search_share: float = 0.02
    """The share of CPU time for each extra local search, where branch and bound has 1.

    There is one extra search for each core after the first. The share is just enough to use a core that would be idle.
    """
    spare_search_delay: float = 0.1
    """The extra local searches, one for each further core, wait this many seconds so that a quick solve skips them.

    `fixture_search_share` takes effect after the same delay.
    """
    small_fixture: int = 30
    """A problem with several levels and more products than this gives local search `fixture_search_share`.

    Such a problem is seldom solved to a proved optimum, so the time is better spent on finding shelves.
    """
    fixture_search_share: float = 1.5
    """Each local search's share of CPU time on a problem with several levels and over `small_fixture` products.

    There is one local search for each core. The value puts each above branch and bound, whose share is 1.
    """
    short_row: int = 150
    """With more products than this, local search gets the high share of CPU time `long_row_search_share`.

    On so long a shelf, local search still finds improvements after seconds.
    """
    long_row_delay: float = 1.5
    """The seconds before `long_row_search_share` takes effect on a shelf of more than `short_row` products.

    The delay gives a proof the first chance, and is long enough if the problem is sparse.
    """
    long_row_search_share: float = 0.7
    """Each local search's share of CPU time on a shelf of more than `short_row` products, after `long_row_delay`.

    There is one local search for each core. The value leaves branch and bound, whose share is 1, a little ahead.
    """

    # The relaxation, and branching on it.
    most_rows: int = 12_000_000
    """The most inequalities about buyers in the Lagrangian relaxation. The default takes about 100 MB.

    A problem that is too large to branch on (see `largest_scope`) gets a quarter of this number.
    """
    least_rows: int = 100_000
    """A short time limit never cuts the Lagrangian relaxation's allowance of inequalities below this number.

    The default takes only a millisecond. `most_rows` still applies.
    """
    rows_a_second_left: int = 700_000
    """The Lagrangian relaxation is allowed this many inequalities about buyers for each second left of the time limit.

    More would not converge in time. `least_rows` and `most_rows` clamp the allowance.
    """
    most_rule_terms: int = 600_000
    """The Lagrangian relaxation gets no more inequalities for constraints and levels once they have this many terms.

    The limit bounds the setup time, since Python builds a million terms a second.
    """
    largest_scope: int = 512
    """The most products on which branch and bound branches, since it needs a variable for each pair and cubic time.

    On a single level, a block of products that must stand side by side counts as one product, and must itself be within
    the limit. A larger problem still gets the bound at the root.
    """
    steps_a_round: int = 12
    """The multiplier updates that the Lagrangian relaxation makes between two exact evaluations of its bound.

    An evaluation costs about as much as four updates, so it is not done after each.
    """
    branching_patience: float = 2
    """Branch and bound splits a node once its bound's rise in the last two rounds × this < the rise needed to prune it.

    At that rate, branching is quicker than more rounds. A round is `steps_a_round` updates of the multipliers.
    """
    most_snapshot_bytes: int = 300_000_000
    """The bytes that the open nodes of branch and bound may use to store their own Lagrange multipliers.

    Beyond the limit, a new node saves memory by starting from an ancestor's multipliers.
    """
    most_helper_work: int = 5_000_000
    """Limits branch and bound to `most_helper_work` / w extra threads, if one multiplier update takes w units of work.

    Each extra thread needs its own copy of the Lagrangian relaxation, whose memory grows with w. The default allows
    about 200 MB of copies.
    """
    rounds_orders: bool = True
    """Whether branch and bound rounds its fractional solutions to real shelves.

    Rounding finds some good shelves that local search is slow to reach.
    """

    # MaxSAT. It *leads* when it gets `leading_maxsat_share`.
    most_maxsat_clauses: int = 4_000_000
    """MaxSAT joins the other methods only up to this many clauses. More would take most of a time limit to load."""
    maxsat_delay: float = 0.15
    """MaxSAT waits this many seconds, so that a problem which is solved sooner starts no child process.

    It waits `trial_seconds` instead where products can only swap places, and `few_weights` or `finest_gap` can end the
    wait early. MaxSAT is also not started with less than `maxsat_delay` left.
    """
    few_weights: int = 24
    """With at most this many distinct clause weights, MaxSAT skips `maxsat_delay` and gets `leading_maxsat_share`.

    With so few weights, its bound rises in large steps.
    """
    finest_gap: int = 2**18
    """MaxSAT gets `leading_maxsat_share` once (loss to beat − proved bound) × `finest_gap` < loss to beat.

    The loss is the profit short of the ideal. So small a gap vanishes in the floating point of the Lagrangian
    relaxation, whereas MaxSAT is exact.
    """
    keeping_up: float = 1.1
    """MaxSAT gets `leading_maxsat_share` while its own bound is positive and its gap ≤ this × any method's least gap.

    A gap is the distance from a proved bound to the best shelf. The value is just over 1, so MaxSAT is favoured only
    while its bound is nearly the best of any method.
    """
    leading_maxsat_share: float = 4
    """MaxSAT's share of CPU time while it is the most promising method, where branch and bound has 1.

    The value is high enough to give MaxSAT one core to itself.
    """
    trial_seconds: float = 2
    """MaxSAT's trial period, in seconds from the start of the search.

    The period shows whether MaxSAT's bound keeps up with that of branch and bound. If not, MaxSAT then drops to
    `trailing_maxsat_share`.
    """
    few_groups: int = 80
    """With at most this many groups of like buyers, MaxSAT gets `leading_maxsat_share` throughout `trial_seconds`.

    On such a problem it often finishes before branch and bound.
    """
    trial_maxsat_share: float = 0.3
    """MaxSAT's share of CPU time during `trial_seconds`, if there are more than `few_groups` groups of like buyers.

    The share is well below branch and bound's 1, because MaxSAT seldom finishes first on such a problem.
    """
    trailing_maxsat_share: float = 0.04
    """MaxSAT's share of CPU time after `trial_seconds` if its bound has fallen behind, where branch and bound has 1.

    The share is still enough to finish a proof that is nearly done.
    """

    # The scheduler.
    alone_seconds: float = 0.02
    """The caller's thread works alone for this many seconds, so that small problems start no thread."""
    most_components_at_once: int = 8
    """Up to this many independent subproblems are searched concurrently.

    If there are more, they are searched one after another, since otherwise none might be finished.
    """

    # The problem without its constraints, or without its levels.
    head_start_seconds: float = 0.03
    """The seconds spent on the problem without its constraints or levels, before the main search.

    This brief *head start* gives a first bound, and a good shelf from which to derive one that obeys the constraints.
    """
    head_start_seconds_an_entry: float = 2e-6
    """The seconds added to `head_start_seconds` per pair (group of buyers, product that the group may take).

    The value leaves a larger problem enough time to reach a good shelf.
    """
    split_share: float = 0.3
    """The largest fraction of the time left for each *head start*: a first search with constraints or levels dropped.

    The main search thus keeps most of the time. A head start is allowed the whole fraction if its problem splits into
    several independent subproblems.
    """
    pricing_share: float = 0.08
    """The fraction of the time that is reserved for a search without the constraints, to report what they cost.

    It is small because the main search matters more.
    """
    least_pricing_seconds: float = 0.5
    """The search that finds what the constraints cost may run as long as the main search did, or this many seconds.

    The longer of the two applies, so that a very quick main search still leaves it time. The query's time limit and
    `swap_pricing_seconds` still hold.
    """
    swap_pricing_seconds: float = 0.1
    """The most seconds for finding what the constraints cost, on a problem where products can only swap places.

    The limit is low because most constraints of such a problem only say which product fits in which place.
    """

    # A series of decisions on one problem. Knowing the optimum answers them all at once.
    optimum_effort: float = 4
    """From a session's second `decide` on, the search first tries for the optimum, which would answer every later one.

    The attempt may take this many times the seconds that the earlier `decide` queries spent searching, so its cost
    stays in proportion to theirs.
    """
    optimum_share: float = 0.25
    """The largest fraction of a `decide` query's time that may go to finding the optimum (see `optimum_effort`).

    The query thus keeps most of the time for its own question.
    """

    # Finding any shelf that obeys the constraints.
    repair_seconds: float = 0.03
    """The seconds for which local search alone looks for a shelf that obeys the constraints, which is usually enough.

    After that, a SAT solver joins the search.
    """
    most_place_variables: int = 3_000_000
    """The largest value of (products named in constraints) × (all products) at which SAT helps find a first shelf.

    Above it the formula would be too large, so local search alone looks for a shelf that obeys the constraints.
    """

    def __post_init__(self) -> None:
        if unknown := set(self.methods).difference(get_args(MethodName)):
            raise ValueError(f"Tuning.methods names no method: {', '.join(sorted(map(repr, unknown)))}")
        for field in fields(self):
            if field.type not in (int, float):
                continue
            value = getattr(self, field.name)
            least, most = _LIMITS.get(field.name, (0, math.inf))
            has_right_type = isinstance(value, int) or (field.type is float and isinstance(value, float))
            if not (has_right_type and least <= value <= most):
                wanted = "a whole number" if field.type is int else "a number"
                raise ValueError(f"Tuning.{field.name} must be {wanted} from {least:,} to {most:,}, not {value!r}")
