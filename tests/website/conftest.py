"""The built site, served under a sub-path, and Chromium."""

import pytest
from playwright.sync_api import sync_playwright
from site_driver import launch, visitor
from website.serving import served


@pytest.fixture(scope="module")
def address():
    with served() as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser, address):
    with visitor(browser, address) as opened:
        yield opened


@pytest.fixture(scope="module")
def visit_once(browser, address):
    """For a page that several tests share, since Python takes seconds to start."""
    with visitor(browser, address) as opened:
        yield opened
