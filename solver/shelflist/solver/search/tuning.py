"""The shares, delays and size limits that steer the search. Constants that concern one method alone stay in its file.

A value that passes the checks on construction can make an answer slower or weaker, but never wrong. A *share* is a
method's claim on the cores, where branching's is 1. A *delay* is in seconds since the search of a component began.
Programs pass a `Tuning` to `Session`, so its fields keep their names. In those names, *rows* are inequalities, a
*short* or *long row* is a shelf of few or many products, and a *rule* is a constraint.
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
    """The solving methods that the engine `auto` may use. Tests leave some out, to try the others alone."""

    # The exhaustive methods: the subset programme, and enumeration.
    instant_states: int = 2**16
    """The subset programme runs before any other method if it has at most this many states, which take 2 ms."""
    instant_enumeration_work: int = 2_000_000
    """Enumeration runs before any other method if it needs at most this many units of work, which take 3 ms."""
    most_states: int = 2**24
    """The subset programme is used only up to this many states, whose tables take 256 MiB."""
    seconds_a_state: float = 3e-8
    """The measured time that the subset programme takes for one state. It predicts the programme's running time."""
    most_enumeration_work: int = 3_000_000_000
    """Enumeration is used only if it needs at most this many units of work, which take about five seconds."""
    seconds_a_unit_of_work: float = 1.5e-9
    """The measured time that enumeration takes for one unit of work. It predicts enumeration's running time."""
    exhaustive_delay: float = 0.25
    """An exhaustive method first waits for this part of its predicted running time, as branching often ends sooner."""
    exhaustive_share: float = 8
    """An exhaustive method's share of the cores once it has started. It is high because half a run is worth nothing."""

    # Local search.
    search_patience: float = 3
    """Local search keeps a full share until it has worked this many times as long as it took to find its best shelf."""
    least_search_share: float = 0.06
    """Local search's share of the cores never falls below this, since a late better shelf also shortens the proof."""
    spare_search_share: float = 0.02
    """The share of each extra local search, one for every further core. It is just enough to take up an idle core."""
    spare_search_delay: float = 0.1
    """The extra local searches wait this many seconds, so that a quick solve never pays for setting them up."""
    small_fixture: int = 30
    """A fixture with more products than this is seldom proved optimal, so more of its time goes to local search."""
    fixture_search_share: float = 1.5
    """Local search's share on every core for a fixture larger than `small_fixture`, which puts it above branching."""
    short_row: int = 150
    """With more products than this, local search still finds better shelves after seconds, so it keeps a high share."""
    long_row_delay: float = 1.5
    """A shelf longer than `short_row` is left this many seconds for a proof first, which is enough if it is sparse."""
    long_row_search_share: float = 0.7
    """Local search's share on every core for a shelf longer than `short_row`. It leaves branching a little ahead."""

    # The relaxation, and branching on it.
    most_rows: int = 12_000_000
    """The relaxation gets at most this many inequalities for buyers, about 100 MB. Past `largest_scope`, a quarter."""
    least_rows: int = 100_000
    """The relaxation may have this many inequalities however little time is left, since they take a millisecond."""
    rows_a_second_left: int = 700_000
    """The relaxation gets at most this many inequalities for each second left, because more would not converge."""
    most_rule_terms: int = 600_000
    """The inequalities for constraints and levels get at most this many terms. Python writes a million a second."""
    largest_scope: int = 512
    """Branching is used only up to this many products, since it needs a variable for each pair and cubic time."""
    steps_a_round: int = 12
    """The relaxation takes this many steps between two exact sums of its bound. A sum costs about four steps."""
    branching_patience: float = 2
    """A node is divided once this many times the rise of its bound in the last two rounds would not prune it."""
    most_snapshot_bytes: int = 300_000_000
    """Open nodes keep their own multipliers in up to this much memory. Later nodes start from an ancestor's."""
    most_helper_work: int = 5_000_000
    """Further cores branch on copies of the relaxation, whose steps may add up to this much work: about 200 MB."""
    rounds_orders: bool = True
    """Whether branching rounds its fractional orders into shelves. It finds some that local search is slow to reach."""

    # MaxSAT. It *leads* when it gets `leading_maxsat_share`.
    most_maxsat_clauses: int = 4_000_000
    """MaxSAT joins the other methods only up to this many clauses. More would take most of a time limit to load."""
    maxsat_delay: float = 0.15
    """MaxSAT usually waits this many seconds, so that a problem which is solved sooner starts no child process."""
    few_weights: int = 24
    """With at most this many distinct costs, MaxSAT's bound rises in large steps, so it starts at once and leads."""
    finest_gap: int = 2**18
    """A gap this many times smaller than the loss is lost in floating point, so MaxSAT, which is exact, leads."""
    keeping_up: float = 1.1
    """MaxSAT also leads while the gap to its own bound is at most this many times the gap to the best bound."""
    leading_maxsat_share: float = 4
    """MaxSAT's share of the cores while it is the most promising method. That gives it one core to itself."""
    trial_seconds: float = 2
    """MaxSAT gets a trial of this many seconds, to show whether its bound keeps up with that of branching."""
    few_groups: int = 80
    """With at most this many groups of buyers, MaxSAT leads for its whole trial: it often ends before branching."""
    trial_maxsat_share: float = 0.3
    """MaxSAT's share during its trial, with more groups than `few_groups`. It is low because it seldom wins there."""
    trailing_maxsat_share: float = 0.04
    """MaxSAT's share once its bound has fallen behind. That is enough to finish a proof that is nearly done."""

    # The scheduler.
    alone_seconds: float = 0.02
    """The caller's thread works alone for this many seconds, so that small problems start no thread."""
    most_components_at_once: int = 8
    """Up to this many components are searched side by side. More are searched in turn, or none would be finished."""

    # The problem without its constraints, or without its levels.
    head_start_seconds: float = 0.03
    """The problem without constraints is searched first for this long, for a first bound and a shelf to imitate."""
    head_start_seconds_an_entry: float = 2e-6
    """`head_start_seconds` grows by this for each candidate product of each group, enough to reach a good shelf."""
    split_share: float = 0.3
    """The head start takes at most this part of the time left. It takes that much if the problem splits into parts."""
    pricing_share: float = 0.08
    """This part of the time is kept back to search without the constraints, so as to say what they cost."""
    least_pricing_seconds: float = 0.5
    """After a proof, finding what the constraints cost gets as long as the proof took, and at least these seconds."""
    swap_pricing_seconds: float = 0.1
    """On a swap problem, finding what the constraints cost gets at most these seconds: most only say what fits."""

    # A series of decisions on one problem. Knowing the optimum answers them all at once.
    optimum_effort: float = 4
    """A later decision first looks for the optimum, for this many times the seconds that the earlier ones took."""
    optimum_share: float = 0.25
    """Looking for the optimum takes at most this part of a decision's time, so that the decision keeps most of it."""

    # Finding any shelf that obeys the constraints.
    repair_seconds: float = 0.03
    """Local search looks for a shelf that obeys for this many seconds, usually enough, before a SAT solver joins it."""
    most_place_variables: int = 3_000_000
    """If constrained products times places exceed this, a SAT formula is too large, and local search works alone."""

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
