"""Every request goes to a server that these tests start on loopback."""

import gzip
import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from genemech import InputError
from genemech.datasets.download import download_breast_cancer, download_reference
from genemech.datasets.download_cache import MIRROR_VARIABLE, RETRIES
from genemech.datasets.reference_files import read_reference
from genemech.evaluation.breast_cancer.tumours import read_tumours
from support.archives import GENES, HEALTHY, archives, series, study_files, tarball
from support.command import contents

BIOGRID, SERIES, PLATFORM, GNOMAD, STUDY = archives()
REFERENCE = BIOGRID, SERIES, PLATFORM, GNOMAD


class Handler(BaseHTTPRequestHandler):
    """Serves `server.files`, after any `server.faults`, each a status, a body and its length."""

    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.asked.append(name)
        faults, whole = self.server.faults.get(name), self.server.files[name]
        status, body, length = faults.pop() if faults else (200, whole, len(whole))
        self.send_response(status)
        self.send_header("Content-Length", str(length))
        if self.server.encoding:
            self.send_header("Content-Encoding", self.server.encoding)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.faults, server.asked = dict(archives()), {}, []
        server.encoding = None
        monkeypatch.setenv(MIRROR_VARIABLE, f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("pooch.core.time.sleep", lambda _: None)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def offline():
    """The address of a port that we hold, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def test_the_reference_is_of_healthy_people_and_physical_edges(tmp_path):
    folder = download_reference(tmp_path)
    reference = read_reference(folder)
    assert (folder, reference.name) == (tmp_path / "reference", "BioGRID + GSE9006")
    assert reference.expression.shape == (len(GENES), len(HEALTHY))
    assert reference.expression.mean() == pytest.approx(8, abs=0.1)
    assert len(reference.edges) == len(GENES) - 1
    assert reference.lengths[list(reference.genes).index("PIK3CA")] == 600


def test_the_tumours_can_be_read_and_share_the_cached_network(server, tmp_path):
    download_reference(tmp_path)
    tumours = read_tumours(download_breast_cancer(str(tmp_path)))
    assert (len(tumours.samples), tumours.expression.shape) == (100, (len(GENES), 90))
    assert server.asked == [*REFERENCE, STUDY]


def test_checksums_are_recorded_and_the_cache_serves_offline(offline, tmp_path):
    download_reference(tmp_path)
    before = contents(tmp_path)
    assert set(before["originals/SHA256SUMS"].decode().splitlines()) == {
        f"{hashlib.sha256(archives()[name]).hexdigest()}  {name}" for name in REFERENCE
    }
    download_reference(tmp_path, mirror=offline)
    assert contents(tmp_path) == before


def test_offline_it_says_which_files_to_place_where_and_then_uses_them(offline, tmp_path):
    with pytest.raises(InputError) as refusal:
        download_reference(tmp_path, mirror=offline)
    (message,) = str(refusal.value).splitlines()
    for name in REFERENCE:
        path = tmp_path / "originals" / name
        assert f"{offline}/{name} (the connection failed) as {path}" in message
        path.write_bytes(archives()[name])
    assert len(read_reference(download_reference(tmp_path, mirror=offline)).genes) == len(GENES)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ((503, b"", 0), "HTTP 503"),
        ((200, b"<html>Log in</html>", 19), "not an archive"),
        ((200, archives()[PLATFORM][:50], 50), "cut short"),
        ((200, archives()[PLATFORM][:50], 500), "the connection failed"),
    ],
    ids=["busy", "login page", "cut file", "dropped connection"],
)
def test_a_bad_transfer_is_retried_and_never_cached(fault, cause, server, tmp_path):
    server.faults[PLATFORM] = [fault] * (2 * RETRIES + 1)
    with pytest.raises(InputError, match=cause):
        download_reference(tmp_path)
    assert set(contents(tmp_path / "originals")) == {BIOGRID, SERIES, GNOMAD, "SHA256SUMS"}
    download_reference(tmp_path)
    assert (tmp_path / "originals" / PLATFORM).read_bytes() == archives()[PLATFORM]
    assert server.asked.count(PLATFORM) == 2 * (RETRIES + 1)


@pytest.mark.parametrize("sent", [bytes, gzip.compress], ids=["only labelled", "packed again"])
def test_files_labelled_as_gzip_encoded_are_cached_as_published(sent, server, tmp_path):
    server.encoding = "gzip"
    server.files = {name: sent(data) for name, data in archives().items()}
    download_reference(tmp_path)
    for name in REFERENCE:
        assert (tmp_path / "originals" / name).read_bytes() == archives()[name]


def test_a_login_page_packed_in_transit_is_not_taken_for_an_archive(server, tmp_path):
    server.encoding = "gzip"
    server.files[PLATFORM] = gzip.compress(b"\n<!DOCTYPE html><html>Log in</html>")
    with pytest.raises(InputError, match="not an archive"):
        download_reference(tmp_path)
    assert PLATFORM not in contents(tmp_path / "originals")


def test_a_damaged_cached_file_is_fetched_again(tmp_path):
    download_reference(tmp_path)
    before = contents(tmp_path)
    (tmp_path / "originals" / SERIES).write_bytes(archives()[SERIES][:99])
    download_reference(tmp_path)
    assert contents(tmp_path) == before


def test_a_file_that_has_changed_is_refused_until_its_checksum_is_removed(server, tmp_path):
    download_reference(tmp_path)
    cached, newer = tmp_path / "originals" / SERIES, gzip.compress(series() + b"\n")
    server.files[SERIES] = newer
    cached.unlink()
    with pytest.raises(InputError, match="changed since it was first used"):
        download_reference(tmp_path)
    cached.write_bytes(newer)
    with pytest.raises(InputError, match="differs from the file used before"):
        download_reference(tmp_path)
    checksums = cached.with_name("SHA256SUMS")
    kept = [line for line in checksums.read_text().splitlines() if SERIES not in line]
    checksums.write_text("\n".join(kept))
    download_reference(tmp_path)
    assert hashlib.sha256(newer).hexdigest() in checksums.read_text()


def test_archives_with_other_content_are_refused(server, tmp_path):
    server.files[SERIES] = gzip.compress(series().replace(b"Healthy", b"Unknown"))
    server.files[STUDY] = tarball(dict(list(study_files().items())[1:]))
    with pytest.raises(InputError, match="only 0 of its samples are healthy"):
        download_reference(tmp_path)
    with pytest.raises(InputError, match=r"has no data_mutations\.txt"):
        download_breast_cancer(tmp_path)
    assert contents(tmp_path / "reference") == contents(tmp_path / "breast_cancer") == {}
