"""Records each solver's best profit and upper bound over time, and summarises how the solvers compare."""

import math
import statistics
from dataclasses import dataclass, field

import measure

US = "Shelflist"
_SLOW_PROOF_SECONDS = 0.5


@dataclass
class Trace:
    """One solver's best profit and upper bound over time, on one problem."""

    points: list[tuple[float, float | None, float]] = field(default_factory=list)
    """A point (seconds, best profit, upper bound) for each report from the solver.

    The profit is None until the solver has found a shelf.
    """
    today: float = 0
    """The baseline for `gap`, which is (bound - profit) / (profit - today).

    It is the profit of today's shelf if the problem has a `places` or `changes` constraint, and otherwise 0.
    """

    @property
    def profit(self) -> float:
        _, profit, _ = self.points[-1]
        return -math.inf if profit is None else profit

    @property
    def bound(self) -> float:
        return self.points[-1][2]

    @property
    def proved_at(self) -> float:
        return next((seconds for seconds, profit, bound in self.points if profit == bound), math.inf)

    @property
    def gap(self) -> float:
        if self.profit == -math.inf or self.profit == self.today < self.bound:
            return math.inf
        return (self.bound - self.profit) / (abs(self.profit - self.today) or 1)

    def __str__(self) -> str:
        if self.gap == 0:
            return f"{self.proved_at:.3f} s" if self.proved_at < 1 else f"{self.proved_at:.1f} s"
        if self.gap == math.inf:
            return "no shelf" if self.profit == -math.inf else "no gain"
        return f"{self.gap:.2%}" if self.gap >= 5e-5 else "<0.01%"


def best_of(traces: list[Trace]) -> Trace:
    """Merges several runs of a solver into one trace, with the best profit and the best bound at every moment."""
    merged, profit, bound = Trace(), None, math.inf
    for seconds, found, proved in sorted((point for trace in traces for point in trace.points), key=lambda p: p[0]):
        profit, bound = max((each for each in (profit, found) if each is not None), default=None), min(bound, proved)
        merged.points.append((seconds, profit, bound))
    return merged


def summary(results: dict[str, dict[str, Trace]]) -> str:
    """Returns a Markdown table of the results, and a list of where another solver beat Shelflist.

    `results` maps each problem's name to the trace of each solver.
    """
    shelves, bounds, proofs, untrue, speedups, gap_shares = [], [], [], [], [], []
    for name, traces in results.items():
        ours, best = traces[US], max(trace.profit for trace in traces.values())
        peers = {peer: trace for peer, trace in traces.items() if peer != US}
        untrue += [f"{name}: {who} {t.bound} against a shelf of {best}" for who, t in traces.items() if t.bound < best]
        shelves += [
            f"{name}: {who} {t.profit} against {ours.profit}" for who, t in peers.items() if t.profit > ours.profit
        ]
        peers = {peer: trace for peer, trace in peers.items() if trace.bound >= best}
        for peer, theirs in peers.items():
            if theirs.bound < ours.bound:
                bounds.append(f"{name}: {peer} {theirs.bound} against {ours.bound}")
            if ours.proved_at > max(_SLOW_PROOF_SECONDS, 2 * theirs.proved_at):
                proofs.append(f"{name}: {peer} {theirs} against {ours}")
        least_gap = min((peer.gap for peer in peers.values()), default=math.inf)
        if ours.gap == least_gap == 0:
            speedups.append(min(peer.proved_at for peer in peers.values()) / ours.proved_at)
        elif ours.gap and least_gap:
            least_open = min((peer.bound - peer.profit for peer in peers.values()), default=math.inf)
            gap_shares.append((ours.bound - ours.profit) / least_open)
    lines = [[name, *map(str, traces.values())] for name, traces in results.items()]
    return (
        measure.table(["Problem", *next(iter(results.values()))], lines)
        + "\n"
        + _listed("A peer ends with a better shelf", shelves)
        + _listed("A peer ends with a better bound", bounds)
        + _listed(f"A peer is more than 2× faster to a proof that takes {US} over {_SLOW_PROOF_SECONDS} s", proofs)
        + _listed("A bound is false, and so left out of these comparisons", untrue)
        + f"- Where both prove ({len(speedups)}): {statistics.geometric_mean(speedups or [1]):.1f}× the fastest peer.\n"
        + f"- Where none proves ({len(gap_shares)}): at most {max(gap_shares, default=0):.2f} of the best peer's gap.\n"
    )


def _listed(claim: str, cases: list[str]) -> str:
    if not cases:
        return f"- {claim}: never.\n"
    return f"- {claim}:\n" + "".join(f"  - {case}\n" for case in cases)
