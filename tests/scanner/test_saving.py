"""`Result.save` and `save_pdf`: true sizes, and nothing lost."""

import io
import shutil
import subprocess
import tracemalloc
import weakref
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from unfolder import save_pdf, unfold
from unfolder.scanner.files.encoding import Page
from unfolder.scanner.files.pdf import pdf_page


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def result(halves):
    return unfold(halves.photo, dpi=50.8)


@pytest.fixture(scope="module")
def refusal():
    return unfold(np.full((300, 600), 128, np.uint8))


def sizes_mm(path):
    boxes = [page.mediabox for page in PdfReader(path, strict=True).pages]
    return [(round(width / 72 * 25.4, 1), round(height / 72 * 25.4, 1)) for _, _, width, height in boxes]


@pytest.mark.parametrize(("look", "mode"), [("photo", "RGB"), ("colour", "RGB"), ("grey", "L"), ("bw", "1")])
def test_a_page_is_saved_exactly_with_its_dpi_and_in_the_mode_of_its_look(halves, look, mode):
    result = unfold(halves.photo, dpi=50.8, look=look)
    for name in ("new/page.png", "page.TIFF"):
        result.save(name)
        with Image.open(name) as page:
            assert page.mode == mode and np.array_equal(page.convert("RGB"), result.image)
            assert float(page.info["dpi"][0]) == pytest.approx(50.8, abs=0.02)
    result.save("page.jpg")
    with Image.open("page.jpg") as page:
        assert np.abs(np.asarray(page.convert("RGB"), float) - result.image).mean() < 3
    result.save("page.pdf")
    assert sizes_mm("page.pdf") == [(210, 297)]


@pytest.mark.skipif(not shutil.which("pdfimages"), reason="needs Poppler")
def test_another_program_reads_the_same_pixels_from_our_pdf(halves):
    text = unfold(halves.photo, dpi=100, look="bw")
    dots = replace(text, image=np.uint8(255) * (np.indices(text.image.shape)[:2].sum(axis=0) % 2).astype(np.uint8))
    fax, zipped = (pdf_page(Page(page.image, (210, 297), 100, "1")).picture for page in (text, dots))
    assert b"/CCITTFaxDecode" in fax and b"/FlateDecode" in zipped
    save_pdf([text, dots], "all.pdf")
    assert not subprocess.run(["pdfimages", "-png", "all.pdf", "out"], check=True, capture_output=True).stderr
    for name, page in (("out-000.png", text), ("out-001.png", dots)):
        with Image.open(name) as found:
            assert np.array_equal(found.convert("RGB"), page.image)


def test_a_black_and_white_a4_page_is_under_100_kb(halves):
    unfold(halves.photo, look="bw").save("page.pdf")
    assert Path("page.pdf").stat().st_size < 100_000


def test_an_open_file_gets_the_same_bytes(result):
    result.save("page.pdf")
    result.save(one := io.BytesIO(), format="pdf")
    save_pdf([result], many := io.BytesIO())
    assert one.getvalue() == many.getvalue() == Path("page.pdf").read_bytes()


def test_many_results_keep_their_order_and_sizes(halves, result, refusal):
    wide = unfold(halves.photo, dpi=20, paper="letter", rotate=90)
    save_pdf([result, refusal, wide], "all.pdf", keep_refused=True)
    assert sizes_mm("all.pdf") == [(210, 297), (297, 148.5), (279.4, 215.9)]


def test_a_pdf_holds_on_to_no_page(result):
    def pages():
        for _ in range(60):
            page = replace(result)
            alive.add(page)
            assert len(alive) <= 2
            yield page

    alive = weakref.WeakSet()
    result.save("warm up.pdf")
    tracemalloc.start()
    save_pdf(pages(), "long.pdf")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(sizes_mm("long.pdf")) == 60 and peak < 2 * result.image.nbytes < Path("long.pdf").stat().st_size / 2


SAVERS = [lambda result, *a, **k: result.save(*a, **k), lambda result, *a, **k: save_pdf([result], *a, **k)]


@pytest.mark.parametrize("save", SAVERS)
def test_a_file_is_replaced_only_when_told(result, save):
    Path("kept.pdf").write_text("precious")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        save(result, "kept.pdf")
    assert Path("kept.pdf").read_text() == "precious"
    save(result, "kept.pdf", overwrite=True)
    assert sizes_mm("kept.pdf") == [(210, 297)]


@pytest.mark.parametrize("save", SAVERS)
def test_the_photo_is_never_replaced(halves, save):
    Image.fromarray(halves.photo).save("photo.pdf", "JPEG")
    before = Path("photo.pdf").read_bytes()
    with open("photo.pdf", "rb") as file, Image.open("photo.pdf") as image:
        for source in ("photo.pdf", file, image):
            with pytest.raises(ValueError, match="one of the photos"):
                save(unfold(source, dpi=20), "./photo.pdf", overwrite=True)
    assert Path("photo.pdf").read_bytes() == before


@pytest.mark.parametrize(
    ("save", "cause"),
    [
        (lambda page, refusal: refusal.save("a.png"), "no page to save. No sheet"),
        (lambda page, refusal: page.save("a.gif"), "cannot write .gif"),
        (lambda page, refusal: page.save("a"), "format="),
        (lambda page, refusal: page.save(io.BytesIO()), "format="),
        (lambda page, refusal: page.save(io.StringIO(), format="png"), "mode 'wb'"),
        (lambda page, refusal: page.save("a.png", format="jpg"), "does not agree"),
        (lambda page, refusal: page.save("a.jpg", quality="high"), "quality must"),
        (lambda page, refusal: save_pdf([page, refusal, refusal], "new/a.pdf"), "Page 2 was refused.*Page 3"),
        (lambda page, refusal: save_pdf([], "a.pdf"), "no pages"),
        (lambda page, refusal: save_pdf(page, "a.pdf"), "list of results"),
        (lambda page, refusal: save_pdf([page.image], "a.pdf"), "item 1 is ndarray"),
        (lambda page, refusal: save_pdf([page], "a.png"), "does not agree"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_call_is_named_and_leaves_nothing(result, refusal, save, cause):
    with pytest.raises(ValueError, match=cause):
        save(result, refusal)
    assert not list(Path().iterdir())
