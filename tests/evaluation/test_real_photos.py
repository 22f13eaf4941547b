"""Fetching the real photos, from a server of the tests' own on loopback. The real addresses are never contacted."""

import hashlib
import os
import re
import shutil
import socket
import ssl
import subprocess
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from unfolder.cli import main
from unfolder.evaluation import download, read_dataset, real_photos
from unfolder.evaluation.real_photos import SETS, fetch, files_of, write_real

PHOTO, ORIGINAL = "00411_fewfold_bright.jpg", "00411.png"


class Quiet(SimpleHTTPRequestHandler):
    troubles = []  # what the next requests get in place of their file: a status, or "cut"

    def do_GET(self):
        if not self.troubles:
            return super().do_GET()
        trouble = self.troubles.pop(0)
        self.send_response(200 if trouble == "cut" else trouble)
        self.send_header("Content-Length", "100" if trouble == "cut" else "0")
        if trouble == 429:
            self.send_header("Retry-After", "7")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The pauses that were asked for, none of which is taken."""
    asked = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=asked.append))
    monkeypatch.setattr(Quiet, "troubles", [])
    return asked


@pytest.fixture(autouse=True)
def source(tmp_path, monkeypatch):
    """The served folder of a stand-in for Inv3DReal, which has one photo and its original."""
    real = SETS["inv3d"]
    folder = tmp_path / "served" / real.repository / real.commit / real.folder
    (folder / "00411").mkdir(parents=True)
    files = {name: files_of("inv3d")[name] for name in (ORIGINAL, PHOTO)}
    for file in files.values():
        Image.new("RGB", (85, 110), "black").save(folder / file["source"])
        file["sha256"] = hashlib.sha256((folder / file["source"]).read_bytes()).hexdigest()
    monkeypatch.setattr(real_photos, "files_of", lambda name: files)
    monkeypatch.setenv("UNFOLDER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(Quiet, directory=tmp_path / "served")) as server:
        monkeypatch.setattr(real_photos, "HOST", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield folder
        server.shutdown()


@pytest.fixture
def offline(monkeypatch):
    """A port that is ours, and on which nothing listens."""
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield lambda: monkeypatch.setattr(real_photos, "HOST", f"http://127.0.0.1:{unused.getsockname()[1]}")


@pytest.mark.parametrize(("name", "photos", "originals"), [("inv3d", 150, 10), ("mdpbench", 27, 9)])
def test_every_file_is_pinned_and_every_photo_has_its_original(name, photos, originals):
    files = files_of(name)
    assert len({file["sha256"] for file in files.values()}) == len(files) == photos + originals
    assert all(re.fullmatch("[0-9a-f]{64}", file["sha256"]) for file in files.values())
    assert {file["original"] for file in files.values()} - {""} == {key for key in files if not files[key]["original"]}


def test_one_command_fetches_credits_and_evaluates(tmp_path, capsys):
    words = ["evaluate", str(tmp_path / "set"), "--fetch", "inv3d", "--systems", "photo", "--metrics", "tear"]
    assert main([*words, "--jobs", "1"]) == 0
    assert "Hertlein, Naumann and Philipp (2023); MIT licence" in capsys.readouterr().err
    (sample,) = read_dataset(tmp_path / "set")
    assert (sample.name, sample.fold, sample.scene, sample.slack) == (PHOTO, "fewfold", "bright", 2)
    rows, columns = np.nonzero(np.asarray(Image.open(sample.reference))[..., 0] == 0)
    assert (columns.min(), rows.min(), rows.max()) == (17, 114, 114 + 2714)


def test_what_was_fetched_needs_no_network_again(tmp_path, offline):
    write_real("inv3d", tmp_path / "first")
    offline()
    assert len(read_dataset(write_real("inv3d", tmp_path / "second"))) == 1
    assert write_real("inv3d", tmp_path / "second") == tmp_path / "second"


def test_a_local_copy_needs_no_network(source, tmp_path, offline):
    offline()
    assert len(read_dataset(write_real("inv3d", tmp_path / "set", tmp_path / "served"))) == 1
    (source / "00411/flat_document.png").unlink()
    with pytest.raises(ValueError, match="lacks the original 00411/flat_document.png"):
        write_real("inv3d", tmp_path / "other", source)


def test_each_failure_is_named_and_leaves_nothing(source, tmp_path, offline):
    photo = real_photos.files_of("inv3d")[PHOTO]
    (source / photo["source"]).write_bytes(b"something else")
    with pytest.raises(OSError, match="SHA-256 differs"):
        write_real("inv3d", tmp_path / "set")
    (source / photo["source"]).unlink()
    with pytest.raises(OSError, match="404"):
        fetch(photo)
    offline()
    with pytest.raises(OSError, match="there is no network"):
        fetch(photo)
    assert not (tmp_path / "set").exists()
    assert [file.name for file in (tmp_path / "cache/inv3d").iterdir()] == [ORIGINAL]


def test_a_set_whose_laying_out_was_killed_is_finished(tmp_path):
    (write_real("inv3d", tmp_path / "set") / "pairs.csv").unlink()
    (tmp_path / "set" / PHOTO).write_bytes(b"half a photo")
    (sample,) = read_dataset(write_real("inv3d", tmp_path / "set"))
    assert sample.photo.read_bytes() == fetch(real_photos.files_of("inv3d")[PHOTO]).read_bytes()


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    with pytest.raises(FileExistsError):
        write_real("inv3d", tmp_path / "served")


def test_the_notebooks_are_pinned_with_their_turns():
    files = files_of("notebooks").values()
    assert len({file["sha256"] for file in files}) == 7 and {file["turn"] for file in files} == {"0", "270"}


def test_a_busy_server_and_a_cut_off_body_are_tried_again_after_a_pause(tmp_path, pauses):
    Quiet.troubles += [429, 503, "cut"]
    assert len(read_dataset(write_real("inv3d", tmp_path / "set"))) == 1
    assert pauses == [7, 4, 10]


def test_a_set_that_fails_says_that_it_resumes_and_does(tmp_path, pauses):
    fetch(real_photos.files_of("inv3d")[ORIGINAL])
    Quiet.troubles += [503] * 4
    with pytest.raises(OSError, match="503.* 1 of the 2 files are kept, and running this again resumes"):
        write_real("inv3d", tmp_path / "set")
    Quiet.troubles += [404]
    with pytest.raises(OSError, match="404"):
        write_real("inv3d", tmp_path / "set")
    assert len(pauses) == 3  # none for a file that is not there
    assert len(read_dataset(write_real("inv3d", tmp_path / "set"))) == 1


def test_a_proxy_that_does_not_answer_is_named(monkeypatch):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{unused.getsockname()[1]}")
        with pytest.raises(OSError, match="the proxy cannot be reached"):
            fetch(real_photos.files_of("inv3d")[PHOTO])


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_a_certificate_that_is_not_trusted_is_named(tmp_path, monkeypatch):
    words = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key.pem -out certificate.pem"
    subprocess.run(["openssl", *words.split()], cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate.pem", tmp_path / "key.pem")
    with HTTPServer(("127.0.0.1", 0), Quiet) as server:
        server.socket, server.timeout = context.wrap_socket(server.socket, server_side=True), 10
        monkeypatch.setattr(real_photos, "HOST", f"https://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.handle_request).start()
        with pytest.raises(OSError, match="certificate .* is not trusted.*REQUESTS_CA_BUNDLE"):
            fetch(real_photos.files_of("inv3d")[PHOTO])


@pytest.mark.skipif(os.name == "nt", reason="Windows has neither modes nor ordinary links")
@pytest.mark.parametrize("folder", [".", "../link"])
def test_the_current_folder_and_a_link_can_take_a_set(folder, tmp_path, monkeypatch):
    (tmp_path / "empty").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "empty")
    monkeypatch.chdir(tmp_path / "empty")
    assert main(["evaluate", folder, "--fetch", "inv3d", "--systems", "photo", "--metrics", "tear", "--jobs", "1"]) == 0
    assert Path(PHOTO).is_file() and (tmp_path / "link").is_symlink()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
@pytest.mark.parametrize(("folder_mode", "file_mode"), [(0o755, 0o644), (0o750, 0o640)])
def test_whoever_may_read_the_cache_may_read_its_photos(folder_mode, file_mode, tmp_path):
    (tmp_path / "cache/inv3d").mkdir(parents=True)
    (tmp_path / "cache/inv3d").chmod(folder_mode)
    assert fetch(real_photos.files_of("inv3d")[PHOTO]).stat().st_mode & 0o777 == file_mode
