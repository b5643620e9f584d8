"""Times Shelflist's web page in Chromium. It needs the package's `test` extra, and Chromium on the PATH.

It times loading a purchase log of 5 million rows, and showing the gain from swapping two of 400 products.
"""

import argparse
import random
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import Page, sync_playwright

import import_log
import measure

BAYS, LEVELS, SWAPS = 10, 5, 30
IDLE = "body[aria-busy=false] #view[data-step]:not([data-busy])"
TIME_UNTIL_SHOWN = """
([event, selector, text]) => {
  window.timed = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`${selector} did not show "${text}" in 10 seconds`)), 10000);
    addEventListener(event, ({ timeStamp }) => {
      const look = () => {
        const isShown = document.querySelector(selector)?.textContent.includes(text);
        // A task that is queued from a frame's callback runs when that frame has been laid out and painted.
        if (isShown) setTimeout(() => resolve(performance.now() - timeStamp));
        else requestAnimationFrame(look);
      };
      requestAnimationFrame(look);
    }, { once: true, capture: true });
  });
}
"""
WATCH_THE_BAR = """
() => {
  window.shares = new Set();
  document.addEventListener("shown", () => shares.add(document.querySelector("#reading progress")?.value || 0));
}
"""


def write_planogram(path: Path) -> None:
    rng, on_a_level = random.Random(0), import_log.LISTED // (BAYS * LEVELS)
    lines = ["product_id,name,brand,profit,bay,level,position,width,facings"]
    for number in range(import_log.LISTED):
        shelf, place = divmod(number, on_a_level)
        where = f"{shelf // LEVELS + 1},{shelf % LEVELS + 1},{place + 1}"
        sizes = f"{rng.choice((7, 8, 9))},{rng.choice((1, 2, 2))}"
        product = f"{800_000 + number},Product {number},Brand {number // 25}"
        lines.append(f"{product},0.{rng.randint(10, 90)},{where},{sizes}")
    path.write_text("\n".join(lines) + "\n")


def load(tab: Page, products: Path, log: Path) -> tuple[float, int]:
    """Uploads the product list and the purchase log to the web page.

    Returns the seconds that the log took to load, and how many times the progress bar advanced.
    """
    tab.set_input_files("#file-products", products)
    tab.wait_for_selector("text=Now add the purchase log")
    tab.evaluate(WATCH_THE_BAR)
    began = time.perf_counter()
    tab.set_input_files("#file-purchases", log)
    tab.wait_for_selector("#summary b:text('Ready')")
    return time.perf_counter() - began, tab.evaluate("shares.size") - 1


def plan(tab: Page) -> None:
    """Starts a plan on the web page, stops the search at its first result, and opens the view for swapping products."""
    tab.click("text=Next: plan")
    tab.click("input[value=ends]")  # This scan has buyers from both ends, so twice as many as the others.
    tab.click("#make-plan")
    tab.wait_for_selector("#best-so-far, #result-step")
    tab.evaluate("document.getElementById('stop')?.click()")
    tab.click("nav a[href=what-if]")
    tab.wait_for_selector(f"{IDLE} #board")


def drag(tab: Page, rng: random.Random) -> dict[str, float]:
    """Drags a random product onto another visible product that it can swap with.

    Returns the milliseconds that the page took to respond to each stage: picking up, pointing and dropping.
    """
    times: dict[str, float] = {}

    def middles(selector: str) -> list[list[float]]:
        found = "all => all.map(each => each.getBoundingClientRect()).map(b => [b.x + b.width / 2, b.y + b.height / 2])"
        return [[x, y] for x, y in tab.eval_on_selector_all(selector, found) if 150 < x < 1200 and y < 950]

    x, y = rng.choice(middles("#board .spot"))
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.evaluate(TIME_UNTIL_SHOWN, ["pointermove", "#hint", "can swap with"])
    tab.mouse.move(x, y + 10)
    times["Picking up, until spots are dimmed"] = tab.evaluate("timed")
    targets = middles("#board .spot:not([aria-disabled], [aria-pressed])")
    tab.evaluate(TIME_UNTIL_SHOWN, ["pointermove", "#score", "After this swap"])
    tab.mouse.move(*rng.choice(targets))
    times["Pointing at a spot, until the gain shows"] = tab.evaluate("timed")
    tab.evaluate(TIME_UNTIL_SHOWN, ["pointerup", "#hint", "Swapped"])
    tab.mouse.up()
    times["Dropping, until the shelf and the gain are drawn"] = tab.evaluate("timed")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="Keep the tables here, and use them again.")
    parser.add_argument("--listed", type=int, default=10, help="The percentage of the log's rows that are listed.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = arguments.folder or Path(scratch)
        products, log = folder / "planogram.csv", folder / f"log-{arguments.listed}.csv"
        write_planogram(products)
        if not log.exists():
            import_log.write_log(log, 100 * import_log.LISTED // arguments.listed)
        words = measure.PROGRAMS / "shelflist", "ui", "--no-browser"
        with measure.started(*words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            assert server.stdout is not None
            quiet = ["--disable-background-networking", "--disable-component-update"]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
            tab = browser.new_page(viewport={"width": 1366, "height": 1000})
            tab.set_default_timeout(600_000)
            tab.goto(server.stdout.readline())
            seconds, lengths = load(tab, products, log)
            mebibytes = psutil.Process(server.pid).memory_info().rss / 2**20
            print(f"{tab.inner_text('#summary b')} {log.stat().st_size / 1e6:.0f} MB took {seconds:.1f} s, ", end="")
            print(f"the bar had {lengths} lengths, and the server then held {mebibytes:.0f} MiB.\n", flush=True)
            plan(tab)
            rng = random.Random(0)
            drags = [drag(tab, rng) for _ in range(SWAPS)]
    stages = {stage: [times[stage] for times in drags] for stage in drags[0]}
    report = [(stage, f"{statistics.median(each):.0f} ms", f"{max(each):.0f} ms") for stage, each in stages.items()]
    print(measure.table([f"{SWAPS} drags", "Median", "Slowest"], report))


if __name__ == "__main__":
    main()
