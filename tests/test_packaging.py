"""The built package, installed outside the checkout. .ci/installs does this in new environments."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import urllib.parse
import urllib.request
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from milepay.runtime import kernel_cache

ROOT = Path(__file__).parents[1]
WITHOUT_EXTRAS = (
    "import sys; sys.modules.update(dict.fromkeys(['dask', 'distributed', 'jpype', 'mpxj']))\n"
    "from milepay.cli import main; main()"
)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source package, which is thereby checked too."""
    out = tmp_path_factory.mktemp("dist")
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", out, ROOT], check=True, capture_output=True
    )
    return next(out.glob("*.whl"))


@pytest.fixture
def site(wheel, tmp_path):
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    return tmp_path / "site"


def python(site, *arguments, status=0, **variables):
    places = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
    environment = {key: value for key, value in os.environ.items() if key not in places}
    environment |= {"PYTHONPATH": str(site)} | variables
    done = subprocess.run(
        [sys.executable, *arguments], cwd=site.parent, env=environment, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    return done


def test_the_wheel_solves_its_example_with_and_without_the_extras(site):
    assert (site / "milepay/py.typed").exists() and (site / "milepay/project.schema.json").exists()
    shutil.copytree(kernel_cache.root(), site / "milepay/__pycache__")  # the same code, so the same kernels
    assert str(site) in python(site, "-c", "import milepay; print(milepay.__file__)").stdout
    python(site, "-c", WITHOUT_EXTRAS, "example", "-o", "plan.xlsx")
    solved = python(
        site, "-c", WITHOUT_EXTRAS, "solve", "plan.xlsx", "--json", "-o", "plan.json", "-o", "plan.html"
    )
    assert json.loads(solved.stdout)["status"] == "optimal"
    export = ("report", "plan.xlsx", "plan.json", "-o", "plan.xer")
    assert "[planners]" in python(site, "-c", WITHOUT_EXTRAS, *export, status=2).stderr
    if shutil.which("java"):
        python(site, "-m", "milepay", *export)
        assert (site.parent / "plan.xer").read_bytes().startswith(b"ERMHDR")


def test_the_wheel_serves_the_app(site):
    from benchmarks.app import running_app

    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    with running_app(
        site.parent / "jobs", cwd=site.parent, env=os.environ | {"PYTHONPATH": str(site)}
    ) as app:
        assert b"Drop your plan here" in browser.open(app.address).read()
        for name in ("app.css", "app.js", "form.js"):
            assert browser.open(urllib.parse.urljoin(app.address, f"/static/{name}")).read()


@pytest.mark.parametrize(
    ("system", "machine", "allowed"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_an_intel_mac_gets_a_numba_that_has_a_wheel_for_it(system, machine, allowed):
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    place = {"sys_platform": system, "platform_machine": machine}
    rules = [
        r
        for r in map(Requirement, stated)
        if r.name == "numba" and (not r.marker or r.marker.evaluate(place))
    ]
    assert all("0.62.1" in rule.specifier for rule in rules)
    assert all("0.63.0" in rule.specifier for rule in rules) == allowed
