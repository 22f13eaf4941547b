"""The README's examples run as they stand, one after another, and its count of lines is true."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image
from pypdf import PdfReader

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def examples():
    """Each call of the command and each block of Python, as arguments for Python. Installing is tested apart."""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", README, re.S):
        if language == "python":
            yield ["-c", block]
        for line in re.findall(r"^\.venv/bin/(unfolder .*)", block, re.M):
            yield ["-m", *shlex.split(line, comments=True)]


def test_the_examples_run_in_order(halves, tmp_path):
    (tmp_path / "letters").mkdir()
    for name in ("photo.jpg", "letters/1.jpg", "letters/2.jpg"):
        Image.fromarray(halves.photo).save(tmp_path / name)
    for arguments in examples():
        subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)
    assert [len(PdfReader(tmp_path / name).pages) for name in ("page.pdf", "letters.pdf")] == [1, 2]
    with Image.open(tmp_path / "page.png") as page:
        assert page.size == (2100, 2970)


def test_the_count_of_the_cores_lines_is_true():
    files = [
        *ROOT.glob("unfolder/paper/*.py"),
        *(ROOT / f"unfolder/{name}.py" for name in ("geometry", "ridges", "warp", "pixels", "twins")),
    ]
    lines = sum(len(file.read_text(encoding="utf-8").splitlines()) for file in files)
    assert f"about {round(lines, -3):,} lines" in README
