import pytest


@pytest.fixture
def show(browser, tmp_path):
    def show(html, width=1200):
        (path := tmp_path / "shown.html").write_text(html, "utf-8")
        page, requests = context.new_page(), []
        page.set_viewport_size({"width": width, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        assert requests == [path.as_uri()]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return page

    with browser.new_context(offline=True) as context:
        yield show
