"""The docs' screenshots: `make screenshots`. Needs Chromium and the food-sharing data."""

from pathlib import Path

from tests.browser.driver import ROOT, Visitor, chromium, server

FOLDER = Path(__file__).with_name("images")


def main() -> None:
    with server() as (address, _), chromium() as browser:
        visitor = Visitor(browser, address)

        def take(name: str) -> None:
            visitor.page.mouse.move(1000, 20)
            visitor.page.evaluate("document.activeElement.blur()")
            visitor.settle().page.screenshot(path=FOLDER / f"{name}.png")

        visitor.open("?data=food_sharing")
        take("analysis")
        visitor.go("Diagnostics")
        take("diagnostics")
        visitor.go("Compare").type("Name for the current fit", "Paper").click("Keep this fit")
        visitor.unpick("Pair covariates", "Association")
        take("compare")
        visitor.go("Share")
        take("share")
        visitor.go("How it works")
        take("how_it_works")
        visitor.go("Data").upload(0, ROOT / "tests" / "inputs" / "workbook.xlsx")
        take("data")


if __name__ == "__main__":
    main()
