import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import tailcast as tc
from tailcast.cli import main
from tailcast.data import catalogue

CONTENT = b"date,price\n" * 500


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        status, retry_after = fault if isinstance(fault, tuple) else (503 if fault == "busy" else 200, None)
        self.send_response(status)
        if retry_after:
            self.send_header("Retry-After", retry_after)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"cut": CONTENT[:100], "wrong": CONTENT[::-1]}.get(fault, CONTENT))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback server, and a catalogue whose checksums are those of what it serves."""
    httpd = HTTPServer(("127.0.0.1", 0), Handler)
    httpd.requests, httpd.faults = [], []
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    checksum = hashlib.sha256(CONTENT).hexdigest()
    sources = {key: replace(source, sha256=checksum) for key, source in catalogue.sources().items()}
    monkeypatch.setattr(catalogue, "sources", lambda: sources)
    monkeypatch.setattr("pooch.core.time.sleep", lambda seconds: None)
    monkeypatch.setenv("TAILCAST_DATA", str(tmp_path))
    monkeypatch.setenv("TAILCAST_MIRROR", f"http://127.0.0.1:{httpd.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def data_files(folder):
    return [path for path in folder.glob("*/**/*") if path.is_file()]


def test_fetch_shows_terms_lays_out_the_folder_and_does_not_repeat_itself(server, tmp_path, capsys):
    assert main(["data", "fetch"]) == 0
    assert "belong to vendors" in capsys.readouterr().out and len(data_files(tmp_path)) == 27
    assert (tmp_path / "GeorgeKMaina+USD-KES" / "USD_KES Historical Data.csv").read_bytes() == CONTENT
    assert (
        f"/GeorgeKMaina/USD-KES/{catalogue.sources()['USDKES'].commit}/USD_KES%20Historical%20Data.csv"
        in server.requests
    )
    assert main(["data", "fetch"]) == 0 and len(server.requests) == 27
    assert main(["data", "list"]) == 0 and capsys.readouterr().out.count("present") == 4


@pytest.mark.parametrize("fault", ["busy", "cut", "wrong"])
def test_a_passing_fault_is_retried(server, tmp_path, fault):
    server.faults += [fault] * 2
    assert main(["data", "fetch", "uk_banks"]) == 0
    assert [path.read_bytes() for path in data_files(tmp_path)] == [CONTENT]


@pytest.mark.parametrize("fault", ["busy", "cut", "wrong"])
def test_a_lasting_fault_leaves_no_partial_file_and_spares_the_others(server, tmp_path, capsys, fault):
    server.faults += [fault] * 3
    assert main(["data", "fetch", "kes_rates"]) == 1
    assert "USD_KES%20Historical" in capsys.readouterr().err
    assert sorted(path.name for path in data_files(tmp_path)) == ["EURUSD.csv", "GBPUSD.csv", "USDZAR.csv"]


@pytest.mark.parametrize(
    ("status", "retry_after", "advice"),
    [
        (429, "60", "try again in 60 seconds"),
        (503, "Fri, 01 Jan 2100 07:28:00 GMT", "after 2100-01-01 07:28:00 UTC"),
        (429, None, "in a few minutes"),
        (429, "soon", "in a few minutes"),
        (503, "9" * 30, "in a few minutes"),
    ],
)
def test_a_request_to_wait_stops_the_fetch_at_once(server, tmp_path, capsys, status, retry_after, advice):
    server.faults += [None, (status, retry_after)]
    assert main(["data", "fetch", "kes_rates"]) == 1
    assert advice in capsys.readouterr().err and len(server.requests) == 2 and len(data_files(tmp_path)) == 1
    assert main(["data", "fetch", "kes_rates"]) == 0 and len(server.requests) == 5


def test_a_changed_file_is_kept_aside(server, tmp_path):
    main(["data", "fetch", "uk_banks"])
    data_files(tmp_path)[0].write_bytes(b"my edit")
    assert main(["data", "fetch", "uk_banks"]) == 0
    assert {path.read_bytes() for path in data_files(tmp_path)} == {CONTENT, b"my edit"}


def test_a_folder_without_the_better_tunindex_is_usable_and_gains_only_that_file(server, tmp_path):
    better = catalogue.sources()["TUTUNIN"]
    others = [source for source in tc.datasets.sources_of([]) if source != better]
    for source in others:
        source.location(tmp_path).parent.mkdir(parents=True, exist_ok=True)
        source.location(tmp_path).write_bytes(CONTENT)
    catalogue.mark_format(tmp_path)
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*") if path.is_file()}
    assert all(map(tc.datasets.available, tc.datasets.names()))
    assert not tc.datasets.available("mena_indices", complete=True)

    assert main(["data", "fetch"]) == 0
    assert server.requests == [f"/cran/SLBDD/{better.commit}/data/Stockindexes99world.rda"]
    assert tc.datasets.available("mena_indices", complete=True)
    assert all(path.stat().st_mtime_ns == time for path, time in written.items())


def test_the_markets_are_fetched_and_listed_only_on_request(server, capsys):
    assert main(["data", "fetch"]) == 0 and main(["data", "list", "--files"]) == 0
    shown = capsys.readouterr().out
    assert "missing " not in shown and "DJ_const" not in shown and not tc.datasets.available("world_markets")
    assert main(["data", "fetch", "world_markets"]) == 0 and len(server.requests) == 27 + 12
    assert "belong to vendors" in capsys.readouterr().out
    assert main(["data", "list"]) == 0 and capsys.readouterr().out.count("present") == 5


def test_an_unknown_name_asks_for_nothing(server):
    assert main(["data", "fetch", "banks"]) == 2 and not server.requests
