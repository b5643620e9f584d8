"""Runs a chain's plans, several at a time, and saves each one in the folder as it ends."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace

from shelflist.chain.borrowing import Lenders
from shelflist.chain.folder import Folder
from shelflist.chain.jobs import Job, Key, Outcome, Settings
from shelflist.chain.venues import Venue
from shelflist.model import InvalidInput
from shelflist.planner import category_of
from shelflist.tables import Chain, ChainPart

_SECONDS_BETWEEN_LOOKS = 0.2
"""While waiting for plans to finish, the main loop polls this often, in seconds, for a stop request or a new worker."""


def plan_chain(
    chain: Chain,
    settings: Settings,
    folder: Folder,
    venue: Venue,
    *,
    on_progress: Callable[[Outcome | None], object] = lambda outcome: None,
    stop: threading.Event | None = None,
) -> None:
    """Makes the plans that `folder` does not have yet, and saves each as it finishes. `folder` must be open.

    `on_progress` is called with each saved outcome, and with None a few times a second while waiting. Setting `stop`
    discards the plans in progress, since a partial search would look like a finished plan if it were saved.
    """
    stop = stop or threading.Event()
    lenders = Lenders(chain) if settings.borrow else None
    keys = sorted(map(Key._make, chain.keys), key=lambda key: key.category)
    jobs = (job_of(chain.part(*key), settings, lenders) for key in keys if not folder.has(key))
    for outcome in _side_by_side(jobs, venue):
        if outcome is not None:
            folder.save(outcome)
        on_progress(outcome)
        if stop.is_set():
            return


def job_of(part: ChainPart, settings: Settings, lenders: Lenders | None) -> Job | Outcome:
    """Returns the job that plans one store and category, or an outcome with the error if its tables are faulty."""
    key = Key(part.store, part.category)
    if part.listed is None or part.sales is None:
        return Outcome.of_error(key, part.error or "its tables could not be read")
    try:
        category = category_of(part.listed, part.sales, f"{settings.name}: {key}" if settings.name else str(key))
    except InvalidInput as error:
        return Outcome.of_error(key, error)
    if lenders:
        category = replace(category, other_stores=lenders.households_for(key, category.shelf.products))
    return Job(key, category, settings, part.warnings)


def _side_by_side(jobs: Iterator[Job | Outcome], venue: Venue) -> Iterator[Outcome | None]:
    """Runs the jobs at the venue and yields their outcomes as they end, or None a few times a second while waiting.

    Only the jobs under way and the next one are held in memory.
    """
    ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
    upcoming, under_way = next(jobs, None), 0
    while upcoming is not None or under_way:
        if isinstance(upcoming, Outcome):
            yield upcoming
            upcoming = next(jobs, None)
        elif upcoming is not None and ended.empty() and under_way < venue.capacity():
            venue.start(upcoming).add_done_callback(ended.put)
            upcoming, under_way = next(jobs, None), under_way + 1
        else:
            try:
                future = ended.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                yield None
                continue
            under_way -= 1
            yield future.result()
