"""Who may use the page, what it does with files, and how it starts and ends."""

import signal
import stat
import subprocess
import sys
import time

import psutil
import pytest

from running_server import ROOT, shelflist

REQUESTS = [("GET", ""), ("GET", "view"), ("GET", "static/main.js"), ("POST", "actions/take-example")]
REQUESTS += [("PUT", "uploads/products?name=a.csv"), ("GET", "downloads/report")]


@pytest.mark.parametrize(("method", "path"), REQUESTS)
def test_a_request_without_the_token_or_from_elsewhere_is_refused(page, method, path):
    for wrong in f"/{path}", f"/{page.token[:-1]}/{path}", f"/%C3%A9/{path}", f"/{page.token}x/{path}":
        assert page.request(method, wrong).status == 403
    for origin in "http://shop.example", "null", f"http://127.0.0.1:{page.port + 1}":
        assert page.request(method, path, headers={"Origin": origin}).status == 403
    for host in f"shop.example:{page.port}", "127.0.0.1", f"127.0.0.1.shop.example:{page.port}":
        assert page.request(method, path, headers={"Host": host}).status == 403
    assert "Try the example" in page.when_idle("tables")
    assert page.request(method, path, headers={"Origin": f"http://127.0.0.1:{page.port}"}).status != 403


def test_it_listens_on_loopback_alone_and_allows_only_its_own_scripts(page):
    listening = [each for each in psutil.Process(page.process.pid).net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]
    for path in "", "view", "/", "static/none.js":
        policy = page.request("GET", path).headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'; script-src 'self';")
        assert "unsafe" not in policy


def test_no_request_names_a_path(page, tmp_path):
    for path in "static/..%2Fguard.py", "static/../guard.py", "downloads/..%2F..%2Fexample%2Fproducts.csv":
        assert page.request("GET", path).status == 404
    assert page.request("PUT", f"uploads/products?name={tmp_path}/list.csv", b"id,profit\na,1\n").status == 200
    (upload,) = page.uploads()
    assert not list(tmp_path.iterdir())
    assert stat.S_IMODE(upload.parent.stat().st_mode) == 0o700


def test_a_file_past_the_limit_is_refused_and_not_kept(page):
    announced = page.request("PUT", "uploads/purchases?name=a", headers={"Content-Length": str(2**40)})
    streamed = page.request("PUT", "uploads/purchases?name=a", iter([b"a" * 2**20, b"a"]))
    assert (announced.status, streamed.status) == (413, 413)
    assert "up to 1 MiB" in streamed.text
    assert page.uploads() == []


@pytest.mark.parametrize(
    "action",
    [
        "plan",
        "plan-again",
        "swap?source=0&target=1",
        "set-role?table=0&column=0&value=id",
        "remove-file?file=-1",
        "fly",
    ],
)
def test_an_action_that_makes_no_sense_now_is_refused_in_words(page, action):
    answer = page.request("POST", f"actions/{action}")
    assert (answer.status, answer.headers.get_content_type()) == (400, "text/plain")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_the_uploads_are_deleted_when_it_ends(start_page, ending):
    with start_page("--no-browser") as page:
        page.request("PUT", "uploads/purchases?name=log.csv", (ROOT / "examples/purchases.csv").read_bytes())
        assert page.uploads()
        page.process.send_signal(ending)
        assert page.process.wait(60) == 0
        assert not list(page.temporary_folder.iterdir())


def test_the_browser_is_started_with_an_address_that_works_once(start_page, tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}.draft && mv {opened}.draft {opened}\n')
    browser.chmod(0o700)
    with start_page(env={"BROWSER": str(browser)}) as page:
        for _ in range(1000):
            if not opened.exists():
                time.sleep(0.05)
        path = opened.read_text().strip().removeprefix(f"http://127.0.0.1:{page.port}")
        assert page.token not in path
        assert page.request("GET", path).headers["Location"] == f"/{page.token}/"
        assert page.request("GET", path).status == 403


def test_with_a_server_the_searches_run_there(start_page, server):
    def answered():
        return sum(entry.get("rpc", "").startswith("Solve") for entry in server.entries())

    before = answered()
    with start_page("--no-browser", "--server", server.address) as page:
        assert "Change 6 of 14 spots" in page.plan_example()
        assert f"--server {server.address}" in page.when_idle("take-away")
    assert answered() > before


def test_a_port_that_is_taken_is_named(page):
    done = shelflist("ui", "--no-browser", "--port", page.port)
    assert done.returncode == 2
    assert f"cannot listen on port {page.port}" in done.stderr


def test_without_the_extra_it_says_what_to_install():
    code = "import sys; sys.modules['starlette'] = None; from shelflist.cli.main import main; main(['ui'])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert "pip install 'shelflist[ui]'" in done.stderr
