from tests.browser.driver import Visitor

ASK = "url => fetch(url, {mode: 'no-cors'}).then(() => 'answered', () => 'blocked')"


def test_a_request_to_another_host_is_blocked_and_recorded(browser, without_data):
    """The test's own server under another name stands for the other host."""
    own = f"{without_data}/_stcore/health"
    other = own.replace("127.0.0.1", "localhost")
    visitor = Visitor(browser, without_data)
    visitor.page.goto(own)
    assert [visitor.page.evaluate(ASK, url) for url in (own, other)] == ["answered", "blocked"]
    assert visitor.foreign == [other]
    visitor.context.close()
