"""Each guard, against the server that these tests start."""

import json
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import psutil
import pytest

from milepay.instances import limits


@pytest.fixture
def ask(app):
    address = urlsplit(app.address)

    def request(path, body=None, **headers):
        usual = {"Cookie": f"milepay-{address.port}={address.query.removeprefix('token=')}"}
        connection = HTTPConnection(address.hostname, address.port, timeout=60)
        given = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, usual | given)
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    return request


def test_it_listens_on_loopback_alone(app):
    sockets = psutil.Process(app.process.pid).net_connections()
    assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


def test_it_needs_the_token_of_its_launch(app, ask):
    assert ask("/").status == 200
    port = urlsplit(app.address).port
    for path, body in [("/", None), ("/?token=wrong", None), ("/static/app.js", None), ("/example", "{}")]:
        assert {ask(path, body, Cookie=cookie).status for cookie in ("", f"milepay-{port}=wrong")} == {403}
    welcome = ask(f"/?{urlsplit(app.address).query}", Cookie="")
    assert welcome.status == 303 and "HttpOnly" in welcome.getheader("Set-Cookie")


def test_it_refuses_other_hosts_and_origins(app, ask):
    port, example = urlsplit(app.address).port, '{"name": "depot"}'
    assert ask("/", Host=f"localhost:{port}").status == 200
    assert ask("/", Host=f"other.example:{port}").status == 403
    for origin in ("http://other.example", "null", f"http://127.0.0.1:{port + 1}"):
        assert ask("/example", example, Origin=origin).status == 403
    assert ask("/example", example, Origin=f"http://127.0.0.1:{port}").status == 200
    assert "frame-ancestors 'self'" in ask("/").getheader("Content-Security-Policy")


def test_an_oversized_upload_is_refused_before_its_body_comes(ask):
    assert ask("/new?name=a.csv", b"", Content_Length=str(limits.FILE_BYTES + 1)).status == 413
    assert ask("/new?name=a.csv", b"", Transfer_Encoding="chunked").status == 411


def test_every_path_stays_inside_the_folder(ask, shelf, tmp_path):
    go = json.loads(ask(f"/new?name={quote('../../<b>up.csv', safe='')}", "Name,Duration\nDig,1").text)["go"]
    job = shelf / "b-up"
    assert go == "/jobs/b-up/plan" and (job / "plans/1/b-up.csv").exists()
    (tmp_path / "job.json").write_text((job / "job.json").read_text())
    (tmp_path / "other.html").write_text("outside")
    (shelf / "linked").symlink_to(tmp_path)
    (job / "results/1").mkdir(parents=True)
    (job / "results/1/best.html").symlink_to(tmp_path / "other.html")
    paths = [
        "/jobs/../plan",
        "/jobs/%2e%2e/plan",
        "/jobs/%00/plan",
        "/jobs/linked/plan",
        "/static/..%2flooks.py",
    ]
    for path in [*paths, "/jobs/b-up/files/..%2f..%2fjob.json"]:
        assert ask(path).status == 404, path
    for path in ("/jobs/b-up/pages/best", "/jobs/b-up/files/best.html"):
        assert ask(path).status == 422
    (job / "job.json").write_text(json.dumps({"plans": [{"file": "../../other.csv", "how": {}}]}))
    assert "lies outside" in ask("/jobs/b-up/plan").text


def test_other_commands_do_not_load_the_server():
    script = (
        "import sys; from milepay.cli import milepay; milepay(['--help'], standalone_mode=False);"
        "assert not {'starlette', 'uvicorn', 'milepay.app'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
