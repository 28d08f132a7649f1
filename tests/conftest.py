import os
import shutil
import socket
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import geocarp
from geocarp.cli.main import main
from tests.support.gridton import WEST_HALF
from tests.support.services import Service, hit
from tests.support.towns import grid, site

_QUICK = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, max_examples=60, **_QUICK)
settings.register_profile(
    "fuzz", max_examples=int(os.environ.get("FUZZ_EXAMPLES", "5000")), **_QUICK
)
settings.load_profile("fuzz" if "FUZZ_EXAMPLES" in os.environ else "seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real extracts and benchmark instances."""
    folder = os.environ.get("GEOCARP_DATA")
    if not folder:
        pytest.skip("set GEOCARP_DATA to the folder of real extracts and benchmark instances")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _no_live_services(tmp_path_factory):
    """Whatever a test forgets to set, it reaches only a loopback port that we hold shut."""
    with socket.socket() as held, pytest.MonkeyPatch.context() as patch:
        held.bind(("127.0.0.1", 0))
        for service in ("NOMINATIM", "OVERPASS"):
            patch.setenv(f"GEOCARP_{service}_URL", f"http://127.0.0.1:{held.getsockname()[1]}")
        patch.setenv("GEOCARP_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("NO_PROXY", "127.0.0.1")
        yield


@pytest.fixture
def services(monkeypatch, tmp_path):
    """Both services on loopback, an empty cache, and the waits noted in place of being waited.

    `second` is an Overpass server that is listed only if the test lists it.
    """
    both = SimpleNamespace(
        nominatim=Service(),
        overpass=Service(),
        second=Service(),
        waits=[],
        cache=tmp_path / "cache",
    )
    monkeypatch.setenv("GEOCARP_NOMINATIM_URL", both.nominatim.url)
    monkeypatch.setenv("GEOCARP_OVERPASS_URL", both.overpass.url + "/api")
    monkeypatch.setenv("GEOCARP_CACHE_DIR", str(both.cache))
    monkeypatch.setattr(time, "sleep", both.waits.append)
    yield both
    for service in (both.nominatim, both.overpass, both.second):
        service.close()


@pytest.fixture
def gridton(services):
    """The services, knowing a small town of which the western half is the place Gridton."""
    services.nominatim.usual = [hit("Gridton", *site(1, 1), WEST_HALF)]
    services.overpass.usual = services.second.usual = {"elements": grid().elements()}
    return services


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["geocarp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ended.value.code, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def sample_plan():
    return geocarp.plan(sample=True, capacity=5000, tip=(60.5275, 26.9400), effort=0.05)


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def visit(browser):
    """Opens a file with every request blocked; fails the test on a request or a script error."""
    pages, faults = [], []

    def open_page(path, requests=faults, **options):
        def block(route):
            requests.append(route.request.url)
            route.abort()

        page = browser.new_page(**options)
        page.route(lambda url: not url.startswith("file:"), block)
        page.on("pageerror", faults.append)
        page.goto(path.as_uri())
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []
