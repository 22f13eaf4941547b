"""Files and arrays as people have them give the same page; bad input gets an error that names the cause."""

import io
import struct
import sys
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image, ImageCms, TiffImagePlugin

from unfolder import ImageError, unfold
from unfolder.scanner.files.reading import read_photo
from unfolder.sizes import paper_size


def encoded(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


@pytest.fixture(scope="module")
def image(halves):
    return Image.fromarray(halves.photo)


@pytest.fixture(scope="module")
def same_page(halves):
    clean = unfold(halves.photo, dpi=50)

    def check(source, grey=False):
        result = unfold(source, dpi=50)
        assert result.ok, result.reason
        assert result.image.dtype == np.uint8 and result.image.shape == clean.image.shape
        assert np.abs(result.vertices - clean.vertices).max() < 2
        pages = [cv2.cvtColor(r.image, cv2.COLOR_RGB2GRAY) if grey else r.image for r in (result, clean)]
        assert cv2.absdiff(*(cv2.blur(page, (5, 5)) for page in pages)).mean() < 2.5

    return check


@pytest.fixture(scope="module")
def same_photo(halves):
    """Many times quicker than `same_page`, which follows from it."""

    def check(source, grey=False):
        pair = [read_photo(source).pixels, halves.photo]
        photos = [cv2.cvtColor(photo, cv2.COLOR_RGB2GRAY) for photo in pair] if grey else pair
        assert cv2.absdiff(*photos).mean() < 2.5

    return check


T = Image.Transpose
STORED = {
    0: None,
    1: None,
    2: T.FLIP_LEFT_RIGHT,
    3: T.ROTATE_180,
    4: T.FLIP_TOP_BOTTOM,
    5: T.TRANSPOSE,
    6: T.ROTATE_90,
    7: T.TRANSVERSE,
    8: T.ROTATE_270,
}


@pytest.mark.parametrize("kind", ["JPEG", "TIFF", "PNG", "WEBP"])
@pytest.mark.parametrize("orientation", STORED)
def test_every_exif_orientation(image, same_photo, orientation, kind):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    stored = image if STORED[orientation] is None else image.transpose(STORED[orientation])
    options = {"PNG": {"compress_level": 0}, "TIFF": {}, "WEBP": {"quality": 95, "method": 0}}
    same_photo(encoded(stored, kind, exif=exif, **options.get(kind, {"quality": 95})))


@pytest.mark.parametrize(
    ("mode", "kind", "options"),
    [
        ("RGB", "JPEG", {"progressive": True, "quality": 95}),
        ("CMYK", "JPEG", {"quality": 95}),
        ("L", "JPEG", {}),
        ("RGBA", "PNG", {}),
        ("LA", "PNG", {}),
        ("P", "PNG", {}),
        ("RGB", "TIFF", {"compression": "tiff_lzw"}),
        ("CMYK", "TIFF", {}),
        ("RGB", "WEBP", {"lossless": True, "method": 0}),
        ("RGB", "BMP", {}),
    ],
)
def test_formats_and_modes(image, same_page, mode, kind, options):
    same_page(encoded(image.quantize() if mode == "P" else image.convert(mode), kind, **options), grey="L" in mode)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize("grey", [False, True])
def test_sixteen_bits(halves, same_photo, suffix, grey):
    pixels = cv2.cvtColor(halves.photo, cv2.COLOR_RGB2GRAY if grey else cv2.COLOR_RGB2BGR)
    same_photo(cv2.imencode(suffix, pixels.astype(np.uint16) * 257)[1].tobytes(), grey)


def test_heic_turned_as_an_iphone_stores_it(image, same_photo):
    pytest.importorskip("pillow_heif").register_heif_opener()
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    same_photo(
        encoded(
            image.transpose(T.ROTATE_90), "HEIF", exif=exif.tobytes(), quality=70, enc_params={"preset": "ultrafast"}
        )
    )


def test_heic_without_its_reader_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(ImageError, match="pip install pillow-heif"):
        unfold(b"\0\0\0\x18ftypheic" + bytes(99))


def display_p3():
    """An sRGB profile with Display P3's primaries. Its name still starts with "sRGB", as on some phones."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    for tag, xyz in {
        b"rXYZ": (0.5151, 0.2412, -0.0011),
        b"gXYZ": (0.2920, 0.6922, 0.0419),
        b"bXYZ": (0.1571, 0.0666, 0.7841),
    }.items():
        (offset,) = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, offset + 8, *(round(65536 * value) for value in xyz))
    return bytes(profile)


def test_display_p3_becomes_srgb(image, same_photo):
    red = encoded(Image.new("RGB", (64, 64), (234, 51, 35)), "PNG", icc_profile=display_p3())  # sRGB's red, in P3
    assert np.allclose(read_photo(red).pixels[0, 0], (255, 0, 0), atol=4)
    wide = ImageCms.profileToProfile(image, ImageCms.createProfile("sRGB"), io.BytesIO(display_p3()))
    same_photo(encoded(wide, "JPEG", quality=95, icc_profile=display_p3()))


def linear_grey_profile():
    """The least that makes an ICC profile: a header, and a tone curve of gamma 1."""
    curve = b"curv" + struct.pack(">IIH2x", 0, 1, 256)
    tags = struct.pack(">I4sII", 1, b"kTRC", 144, len(curve))
    header = struct.pack(">I4xI4s4s4s12x4s", 160, 0x02100000, b"mntr", b"GRAY", b"XYZ ", b"acsp")
    return header.ljust(128, b"\0") + tags + curve


@pytest.mark.parametrize(("mode", "value"), [("L", 55), ("LA", (55, 255)), ("I;16", 55 * 257 + 2**14)])
def test_a_grey_profile_is_applied(mode, value):
    light = (value >> 8 if mode == "I;16" else 55) / 255
    photo = encoded(Image.new(mode, (64, 64), value), "PNG", icc_profile=linear_grey_profile())
    assert np.allclose(read_photo(photo).pixels, 255 * (1.055 * light ** (1 / 2.4) - 0.055), atol=2)


def test_a_stale_grey_profile_does_not_drain_a_colour_photo():
    photo = encoded(Image.new("RGB", (64, 64), (200, 30, 30)), "PNG", icc_profile=linear_grey_profile())
    assert read_photo(photo).pixels[0, 0].tolist() == [200, 30, 30]


def test_a_true_srgb_profile_changes_nothing(image):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    assert np.array_equal(read_photo(encoded(image, "TIFF", icc_profile=srgb)).pixels, image)


@pytest.mark.parametrize(
    ("primaries", "curve", "stored", "expected"),
    [
        (1, 13, (234, 51, 35), (234, 51, 35)),
        (12, 13, (234, 51, 35), (255, 0, 0)),
        (9, 16, (148, 148, 148), (255, 255, 255)),  # white paper is 58% of PQ's signal
        (9, 18, (191, 191, 191), (255, 255, 255)),  # and 75% of HLG's
        (9, 18, (97, 97, 97), (118, 118, 118)),  # where a grey card is 38%
    ],
)
def test_a_heics_nclx_tag_is_applied(primaries, curve, stored, expected):
    pytest.importorskip("pillow_heif").register_heif_opener()
    tag = {"color_primaries": primaries, "transfer_characteristics": curve, "matrix_coefficients": 0}
    photo = encoded(Image.new("RGB", (64, 64), stored), "HEIF", quality=-1, chroma=444, save_nclx_profile=True, **tag)
    assert np.allclose(read_photo(photo).pixels[9, 9], expected, atol=4)


def test_broken_metadata_does_not_lose_the_photo(image, same_photo):
    same_photo(encoded(image, "JPEG", quality=95, icc_profile=b"no profile", exif=b"Exif\0\0MM\0*\xff\xff\xff\xff"))


@pytest.mark.parametrize("resolution", [(72, 1), (0, 0)])
def test_a_resolution_in_exif_changes_nothing(resolution):
    exif = Image.Exif()
    exif[ExifTags.Base.ResolutionUnit] = 2
    exif[ExifTags.Base.XResolution] = TiffImagePlugin.IFDRational(*resolution)
    assert read_photo(encoded(Image.new("RGB", (64, 80)), "JPEG", exif=exif)).pixels.shape == (80, 64, 3)


def test_the_focal_length_is_read_from_exif(image):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.FocalLengthIn35mmFilm: 26}
    assert read_photo(encoded(image, "JPEG", exif=exif)).focal == pytest.approx(26 / 43.27 * 1260)
    assert read_photo(encoded(image, "JPEG")).focal is None


@pytest.mark.parametrize("name", ["PHOTO.JPG", "really a jpeg.png", "no extension", "письмо 手紙 (1).jpeg"])
def test_any_file_name(image, same_photo, tmp_path, name):
    image.save(tmp_path / name, "JPEG", quality=95)
    same_photo(tmp_path / name)
    same_photo(str(tmp_path / name))


@pytest.mark.parametrize(
    "change",
    [
        lambda a: a / 255,
        lambda a: a.astype(np.float32),
        lambda a: a.astype(int),
        lambda a: a.astype(np.uint16) * 257,
        np.asfortranarray,
        lambda a: a[..., ::-1].copy()[..., ::-1],
        lambda a: a.repeat(2, 1)[:, ::2],
        lambda a: cv2.cvtColor(a, cv2.COLOR_RGB2RGBA),
        Image.fromarray,
    ],
    ids=["0 to 1", "0 to 255", "int", "uint16", "Fortran", "reversed", "strided", "alpha", "PIL"],
)
def test_arrays_of_any_type_and_layout(halves, change):
    assert np.array_equal(read_photo(change(halves.photo)).pixels, halves.photo)
    assert read_photo(change(halves.photo)).pixels.flags.c_contiguous  # as OpenCV needs


def png_header(width, height):
    """A PNG that claims this size but has no pixels, so any attempt to decode it fails in another way."""
    chunks = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0), b"IDAT"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"", "empty"),
        (b"Dear Sir, " * 9, "not an image"),
        (b"%PDF-1.7\n", "PDF"),
        (b"FUJIFILMCCD-RAW 0201", "raw file"),
        ("no such.jpg", "no such file"),
        ("https://example.com/a.jpg", "this is a URL"),
        (Path("https://example.com/a.jpg"), "this is a URL"),
        (io.StringIO("a"), "mode 'rb'"),
        (".", "directory|Permission"),
        (png_header(16000, 16000), "250 megapixels"),
        (png_header(40000, 99), "too large"),
        (png_header(15000, 15000), "truncated"),
        (np.full((99, 99), np.nan), "NaN"),
        (np.zeros((9, 9)), "too small"),
        (np.zeros((0, 0, 3)), "too small"),
        (np.zeros(99), "height, width"),
        (np.zeros((3, 99, 99)), "height, width"),
        (np.full((99, 99), 1e6), "0 to 255"),
        (np.zeros((99, 99), complex), "real numbers"),
        (None, "NoneType"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_unreadable_input_is_named_in_one_line(source, cause):
    with pytest.raises(ImageError, match=cause) as error:
        unfold(source)
    assert isinstance(error.value, ValueError) and "\n" not in str(error.value)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
def test_a_truncated_file_is_an_error_not_half_a_page(image, kind):
    whole = encoded(image, kind)
    with pytest.raises(ImageError, match="truncated|damaged"):
        unfold(whole[: len(whole) // 2])


SQUARE = [(100, 100), (600, 100), (600, 900), (100, 900)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vertices": [SQUARE[k] for k in (0, 2, 1, 3)]}, "crossed"),
        ({"vertices": SQUARE[::-1]}, "anticlockwise"),
        ({"vertices": [(0, 0), (100, 100), (200, 200), (0, 300)]}, "collinear"),
        ({"vertices": [(5, 5)] * 6}, "repeated"),
        ({"vertices": SQUARE[:3]}, "pairs"),
        ({"vertices": [*SQUARE[:3], (np.nan, 0)]}, "NaN"),
        ({"vertices": [*SQUARE[:3], (0, 1e9)]}, "far outside"),
        ({"vertices": "corners"}, "numbers"),
        ({"vertices": SQUARE, "method": "paper"}, "6 of them"),
        ({"method": "best"}, "method must"),
        ({"paper": "a44"}, "paper must"),
        ({"paper": (0, 297)}, "paper must"),
        ({"dpi": 0}, "positive"),
        ({"dpi": np.nan}, "positive"),
        ({"dpi": 5000}, "150 megapixels"),
        ({"paper": (0.21, 0.297)}, "in mm"),
        ({"paper": "8.5x11"}, "8.5x11in"),
        ({"paper": "21x29.7"}, "21x29.7cm"),
        ({"paper": 4}, "paper must"),
        ({"paper": "4x6ft"}, "paper must"),
        ({"dpi": "300"}, "dpi must"),
        ({"dpi": None}, "dpi must"),
        ({"dpi": [300]}, "dpi must"),
        ({"method": ["paper"]}, "method must"),
        ({"method": "paper", "parameters": {}}, "parameters must"),
        ({"rotate": "90"}, "rotate must"),
        ({"rotate": ""}, "rotate must"),
        ({"panels": "2x1"}, "panels are"),
        ({"look": "sepia"}, "look must"),
        ({"look": None}, "look must"),
        ({"page": 0}, "page must"),
        ({"page": "1"}, "page must"),
        ({"page": 2}, "no page 2"),
        ({"refine": True}, "give vertices"),
        ({"vertices": np.divide(SQUARE, 1000)}, "multiply them"),
        ({"vertices": np.divide(SQUARE, 1000), "refine": True}, "multiply them"),
        ({"vertices": {"x": 1}}, "numbers"),
        ({"rotate": 45}, "rotate must"),
        ({"panels": (5, 5)}, "panels are"),
        ({"panels": (3, 1), "method": "paper"}, "only halves"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_argument_is_named(halves, options, cause):
    with pytest.raises(ValueError, match=cause):
        unfold(halves.photo, **options)


def test_wrong_parameters_are_named_before_the_photo_is_read():
    with pytest.raises(ValueError, match="parameters must"):
        unfold("no such.jpg", method="paper", parameters={})


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ((20, 25), (20, 25)),
        ("8.5x11in", (215.9, 279.4)),
        ('11" × 8.5"', (215.9, 279.4)),
        ("21 x 29.7 cm", (210, 297)),
        ("100x150mm", (100, 150)),
        ("20x25mm", (20, 25)),
        ("A3", (297, 420)),
        ("a6", (105, 148)),
    ],
)
def test_paper_by_name_or_with_a_unit(text, size):
    assert paper_size(text) == size


def test_open_files_are_read_and_left_open(image, tmp_path):
    image.save(just_written := io.BytesIO(), "BMP")
    image.save(tmp_path / "photo.bmp")
    with (tmp_path / "photo.bmp").open("rb") as on_disk:
        for file in (just_written, on_disk):
            assert np.array_equal(read_photo(file).pixels, image) and not file.closed
    with pytest.raises(ImageError, match="closed"):
        read_photo(on_disk)


@pytest.mark.parametrize("kind", ["TIFF", "HEIF"])
def test_a_file_of_several_pages_says_so_and_gives_each(image, kind):
    if kind == "HEIF":
        pytest.importorskip("pillow_heif").register_heif_opener()
    others = [Image.new("RGB", (100, 80), "grey"), Image.new("RGB", (64, 120), "grey")]
    photo = encoded(image, kind, save_all=True, append_images=others, enc_params={"preset": "ultrafast"})
    for source in (photo, Image.open(io.BytesIO(photo))):
        first = unfold(source, dpi=20, strict=True)
        assert first.ok and first.page_count == 3 and "holds 3 pages" in first.warnings[-1]
        assert [read_photo(source, page).pixels.shape[1::-1] for page in (2, 3)] == [(100, 80), (64, 120)]
        assert not unfold(source, dpi=20, page=1).warnings
        with pytest.raises(ImageError, match="no page 4"):
            unfold(source, page=4)


def test_a_tiff_that_the_caller_loaded_and_closed_is_still_read(image, tmp_path):
    for others in ([], [image]):
        image.save(tmp_path / "scan.tif", save_all=True, append_images=others)
        with Image.open(tmp_path / "scan.tif") as opened:
            opened.load()
        assert np.array_equal(read_photo(opened).pixels, image)


def test_previews_are_not_pages(image):
    small = image.resize((90, 120))
    assert read_photo(encoded(image, "MPO", save_all=True, append_images=[small])).page_count == 1
    with TiffImagePlugin.AppendingTiffWriter(file := io.BytesIO()) as tiff:
        for frame, subfile_type in ((small, 1), (image, 0)):
            frame.save(tiff, "TIFF", tiffinfo={254: subfile_type})
            tiff.newFrame()
    photo = read_photo(file)
    assert photo.page_count == 1 and np.array_equal(photo.pixels, image)


def test_a_tiff_that_is_cut_after_its_first_page_says_that_there_was_more(image):
    whole = encoded(image, "TIFF", save_all=True, append_images=[image])
    cut = whole[: len(whole) // 2 + 4]
    assert read_photo(cut).page_count == 2 and np.array_equal(read_photo(cut).pixels, image)
    with pytest.raises(ImageError, match="damaged"):
        read_photo(cut, 2)


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_fewer_bits_than_sixteen(halves, bits):
    deep = halves.photo.astype(np.uint16) << (bits - 8)
    assert np.array_equal(read_photo(deep).pixels, halves.photo)
    for suffix in (".png", ".tif"):
        colour, grey = (cv2.imencode(suffix, values)[1].tobytes() for values in (deep[..., ::-1], deep[..., 1]))
        assert np.array_equal(read_photo(colour).pixels, halves.photo)
        assert np.array_equal(read_photo(grey).pixels[..., 1], halves.photo[..., 1])


@pytest.mark.parametrize(("suffix", "channels"), [(".png", 4), (".tif", 4), (".ppm", 3), (".jp2", 3)])
def test_twelve_bits_in_sixteen_with_alpha_or_in_a_rarer_format(suffix, channels):
    deep = np.full((64, 64, channels), [50 << 4, 100 << 4, 200 << 4, 4095][:channels], np.uint16)
    assert read_photo(cv2.imencode(suffix, deep)[1].tobytes()).pixels[9, 9].tolist() == [200, 100, 50]


@pytest.mark.parametrize("compression", [None, "tiff_lzw"])
def test_a_deep_tiff_that_counts_from_white_is_no_negative(compression):
    stored = Image.fromarray(np.tile(np.uint16([0, 200 * 257]), (64, 32)))
    tiff = encoded(stored, "TIFF", compression=compression)
    black_is_zero, white_is_zero = (struct.pack("<HHIH", 262, 3, 1, value) for value in (1, 0))
    assert read_photo(tiff.replace(black_is_zero, white_is_zero)).pixels[0, :2, 0].tolist() == [255, 55]


def test_a_tiff_pages_profile_is_its_alone():
    with TiffImagePlugin.AppendingTiffWriter(file := io.BytesIO()) as tiff:
        for profile in (None, display_p3(), None):
            Image.new("RGB", (64, 64), (234, 51, 35)).save(tiff, "TIFF", icc_profile=profile)
            tiff.newFrame()
    colours = [read_photo(file, page).pixels[0, 0] for page in (1, 2, 3)]
    assert np.allclose(colours, [(234, 51, 35), (255, 0, 0), (234, 51, 35)], atol=4)


@pytest.mark.parametrize(
    ("kind", "options", "size"),
    [
        ("TIFF", {"dpi": (204, 98), "compression": "group3"}, (200, 204)),
        ("TIFF", {"dpi": (204, 98), "tiffinfo": {ExifTags.Base.Orientation: 6}}, (204, 200)),
        ("PNG", {"dpi": (204, 98)}, (200, 204)),
        ("BMP", {"dpi": (100, 200)}, (400, 98)),
        ("JPEG", {"dpi": (300, 1)}, (200, 98)),
    ],
)
def test_a_faxs_oblong_pixels_are_made_square(kind, options, size):
    assert read_photo(encoded(Image.new("1", (200, 98)), kind, **options)).pixels.shape[1::-1] == size


@pytest.mark.parametrize("tags", [{50706: b"\1\4\0\0"}, {254: 1, 330: 8}], ids=["DNG", "NEF"])
def test_a_raw_file_is_not_flattened_from_its_thumbnail(tags):
    with pytest.raises(ImageError, match="raw file"):
        read_photo(encoded(Image.new("RGB", (256, 192)), "TIFF", tiffinfo=tags))


def test_an_avif_is_known_by_any_of_its_brands(monkeypatch):
    Image.init()
    if "AVIF" in Image.SAVE:
        avif = encoded(Image.new("RGB", (64, 64), (200, 30, 30)), "AVIF").replace(b"ftypavif", b"ftypmif1")
        assert np.allclose(read_photo(avif).pixels[9, 9], (200, 30, 30), atol=4)
    monkeypatch.delitem(Image.SAVE, "AVIF", raising=False)
    with pytest.raises(ImageError, match="AVIF photo"):
        read_photo(b"\0\0\0\x18ftypmif1\0\0\0\0mif1avif" + bytes(99))


def test_a_tiff_of_packed_twelve_bits():
    side = 64
    tags = {256: side, 257: side, 258: 12, 259: 1, 262: 1, 273: 110, 278: side, 279: side * side * 3 // 2}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    two_pixels = bytes.fromhex("c80320")  # 3200 and 800
    tiff = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + two_pixels * (side * side // 2)
    assert read_photo(tiff).pixels[0, :2, 0].tolist() == [200, 50]


@pytest.mark.parametrize("mode", ["L", "RGBA", "CMYK"])
@pytest.mark.parametrize("orientation", [5, 6, 7, 8])
def test_an_uncompressed_sideways_tiff_that_the_caller_opened(image, tmp_path, mode, orientation):
    stored = image.convert(mode).transpose(STORED[orientation])
    stored.save(tmp_path / "photo.tif", tiffinfo={ExifTags.Base.Orientation: orientation})
    with Image.open(tmp_path / "photo.tif") as opened:
        assert np.array_equal(read_photo(opened).pixels, image.convert(mode).convert("RGB"))
        assert opened.filename


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}], ids=str)
def test_a_jpeg_may_lack_its_end_marker_but_no_more(image, options):
    whole = encoded(image, "JPEG", quality=90, **options)
    for lost in (1, 2):
        assert np.array_equal(read_photo(whole[:-lost]).pixels, read_photo(whole).pixels)
    before_a_restart = whole.rfind(b"\xff\xd3") if "restart_marker_rows" in options else len(whole) // 3
    for length in (len(whole) - 100, before_a_restart):
        with pytest.raises(ImageError, match="truncated"):
            read_photo(whole[:length])


def test_threads_that_read_at_once_leave_warnings_on(image):
    def paused_in_reading():
        photo, entered, go_on = image.copy(), Event(), Event()

        def load():
            entered.set()
            assert go_on.wait(30)
            return Image.Image.load(photo)

        photo.load = load
        future = pool.submit(read_photo, photo)
        assert entered.wait(30)
        return future, go_on

    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        readers = [paused_in_reading(), paused_in_reading()]
        meanwhile = None
        try:
            warnings.warn("ours", stacklevel=1)
        except UserWarning as warning:  # the tests turn warnings into errors
            meanwhile = warning
        for future, go_on in readers:  # the first to enter is the first to leave
            go_on.set()
            future.result()
    assert meanwhile and warnings.filters == before
