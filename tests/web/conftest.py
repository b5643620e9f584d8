"""A real `shelflist ui`, and a real browser in front of it."""

import http.client
import subprocess
import time
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pytest

from running_server import ENVIRONMENT, ROOT, command

PROVING = "Looking for a better shelf"
"""The last stage of a plan. It changes no claimed figure and may take all the time, so these tests stop it."""
IDLE = "body[aria-busy=false] #view[data-step]:not([data-busy])"


class Page:
    """The running command."""

    def __init__(self, process, temporary_folder):
        self.process, self.temporary_folder = process, temporary_folder
        self.address = process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.path.strip("/")

    def request(self, method, path, body=None, headers=()):
        """A path that does not begin with a slash is below the token. The answer has its `text`."""
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path if path.startswith("/") else f"/{self.token}/{path}", body, dict(headers))
            answer = connection.getresponse()
            answer.text = answer.read().decode()
            return answer

    def when_idle(self, step):
        for _ in range(2000):
            if "data-busy" not in (html := self.request("GET", f"view?step={step}").text):
                return html
            if PROVING in html:
                self.request("POST", "actions/stop")
            time.sleep(0.05)
        raise TimeoutError

    def plan_example(self):
        self.request("POST", "actions/take-example")
        self.when_idle("tables")
        self.request("POST", "actions/choose?name=time_limit&value=100")
        self.request("POST", "actions/plan")
        return self.when_idle("result")

    def uploads(self):
        return [path for path in self.temporary_folder.rglob("*") if path.is_file()]


class User:
    """Someone at a browser. Each thing that she does ends when the page has caught up."""

    def __init__(self, tab):
        self.tab, self._screen = tab, tab.context.new_cdp_session(tab)

    def wait(self):
        self.tab.wait_for_selector(f"{IDLE}, #progress b:text('{PROVING}')")
        self.tab.evaluate("document.getElementById('stop')?.click()")
        self.tab.wait_for_selector(IDLE)

    def click(self, selector):
        self.tab.locator(selector).locator("visible=true").first.click()
        self.wait()

    def go(self, step):
        self.click(f"nav a[href={step}]")

    def select(self, selector, value):
        self.tab.select_option(selector, value)
        self.wait()

    def enter(self, selector, text):
        self.tab.fill(selector, text)
        self.tab.press(selector, "Tab")
        self.wait()

    def upload(self, kind, *paths):
        self.tab.set_input_files(f"#file-{kind}", paths)
        self.wait()

    def plan(self):
        """Gives the searches time enough on any machine."""
        self.go("plan")
        self.tab.evaluate("document.getElementById('assumed').open = true")
        self.enter("#time_limit", "100")
        self.click("#make-plan")

    def text(self, selector):
        return " ".join(self.tab.locator(selector).first.inner_text().split())

    def spot(self, product):
        return self.tab.locator(f"#board .spot[data-id='{product}']")

    def middle(self, product):
        box = self.spot(product).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def hold_over(self, product, other):
        self.tab.mouse.move(*self.middle(product))
        self.tab.mouse.down()
        self.tab.mouse.move(*self.middle(other), steps=2)
        self.tab.wait_for_selector(f".spot.aimed[data-id='{other}']")
        self.tab.wait_for_selector("#bubble:not([hidden])")

    def touch(self, kind, product=None):
        """Puts a finger down on a product, moves it to one, or lifts it."""
        points = [dict(zip("xy", self.middle(product), strict=True))] if product else []
        self._screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def wait_for_swap(self):
        self.tab.wait_for_selector("#hint:text('Swapped')")
        self.wait()

    def shelf(self):
        """Returns the ids on each level from the top, by where the browser draws them."""
        boxes = self.tab.eval_on_selector_all(
            "#board .spot",
            "all => all.map(s => [s.getBoundingClientRect().bottom, s.getBoundingClientRect().x, s.dataset.id])",
        )
        return [
            [id for bottom, _, id in sorted(boxes) if bottom == level] for level in sorted({box[0] for box in boxes})
        ]

    def download(self, name, folder):
        with self.tab.expect_download() as started:
            self.tab.click(f"#download-{name}")
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path


@pytest.fixture(scope="session")
def start_page(tmp_path_factory):
    @contextmanager
    def started(*flags, env=()):
        folder = tmp_path_factory.mktemp("page")
        environment = ENVIRONMENT | {"TMPDIR": str(folder)} | dict(env)
        words = command("ui", *flags)
        with subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, text=True, env=environment) as process:
            try:
                yield Page(process, folder)
            finally:
                process.terminate()

    return started


@pytest.fixture(scope="session")
def shared_page(start_page):
    with start_page("--no-browser", "--max-upload", 1) as running:
        yield running


@pytest.fixture
def page(shared_page):
    assert shared_page.request("POST", "actions/start-over").status == 200
    return shared_page


@pytest.fixture
def visit(browser, page):
    """Opens the page. A script's error, a breach of the security policy or a request elsewhere fails the test."""
    faults, contexts = [], []

    def visit(step="", width=1280, height=900, **settings):
        contexts.append(browser.new_context(viewport={"width": width, "height": height}, **settings))
        tab = contexts[-1].new_page()
        tab.set_default_timeout(60_000)
        tab.on("pageerror", faults.append)
        tab.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        tab.on("request", lambda request: request.url.startswith(page.address) or faults.append(request.url))
        tab.goto(page.address + step)
        user = User(tab)
        user.wait()
        return user

    yield visit
    for context in contexts:
        context.close()
    assert faults == []
