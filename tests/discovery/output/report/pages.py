"""What the tests do with a report in the browser."""

from discovery.output.report import report_files

MARKUP = "</script><img src=x onerror=alert(1)>"


def settled(page):
    """The page, once it shows what its address asks for."""
    page.wait_for_selector('main[aria-busy="false"]', state="attached")
    return page


def after(page, action):
    """Do something that shows another model, and return that model's size."""
    title = page.title()
    action()
    page.wait_for_function("title => document.title !== title", arg=title)
    return int(settled(page).title().rpartition(" ")[2])


def slide(page, position):
    return after(page, lambda: page.locator("#slider").fill(str(position)))


def download(page, button, folder):
    """Press a button, or the one with this name, and save its file as the browser would name it."""
    with page.expect_download() as started:
        (
            page.get_by_role("button", name=button, exact=True)
            if isinstance(button, str)
            else button
        ).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def saved(frontier, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(report_files(frontier)["report.html"], encoding="utf-8")
    return path


def boxes(page, selector):
    return page.locator(selector).evaluate_all("all => all.map(e => e.getBoundingClientRect())")


def name_size(page):
    """The pixels that an activity's name is high on the screen."""
    size = "e => parseFloat(getComputedStyle(e).fontSize) * e.getScreenCTM().a"
    return page.locator("#map .name").first.evaluate(size)


def in_view(page, selector):
    (frame,), found = boxes(page, "#map"), boxes(page, selector)
    bottom = min(frame["bottom"], page.viewport_size["height"])
    return bool(found) and all(
        frame["left"] <= box["left"] <= box["right"] <= frame["right"]
        and max(frame["top"], 0) <= box["top"] <= box["bottom"] <= bottom
        for box in found
    )
