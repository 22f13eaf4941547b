"""The scanned looks, on a page whose print and light are both known. It has 5 pixels to a millimetre."""

import cv2
import numpy as np
import pytest

from unfolder.scanner.looks import light, thumbnails, with_look

HEIGHT, WIDTH = 1485, 1050
TEXT, PENCIL = np.s_[80:300, 80:970], np.s_[1300:1400, 80:970]
PICTURE, BANNER, HIGHLIGHT = np.s_[400:650, 100:400], np.s_[900:980, 100:500], np.s_[1100:1125, 100:400]
SCANNED = ["colour", "grey", "bw"]


@pytest.fixture(scope="module")
def printed():
    page = np.full((HEIGHT, WIDTH, 3), 255, np.uint8)
    for y in range(110, 290, 35):
        cv2.putText(page, "Dear reader, this letter was folded in half. " * 2, (90, y), 0, 0.6, (30, 30, 30), 2)
    page[1348:1351, 100:950] = 200  # a pale pencil line
    page[PICTURE] = np.linspace(40, 200, 300)[:, None] * (1, 0.9, 0.7)
    page[BANNER] = (150, 20, 30)
    page[HIGHLIGHT] = (255, 250, 120)
    return page


def lit(page, lamp):
    """With a step at the crease, a hard shadow across the text, a lamp of the given colour, and grain."""
    shadow = cv2.fillPoly(np.zeros((HEIGHT, WIDTH), np.float32), [np.array([(600, 0), (WIDTH, 0), (WIDTH, 1485)])], 1)
    shade = 1 - 0.55 * cv2.GaussianBlur(shadow, (0, 0), 5)
    shade[HEIGHT // 2 :] *= 0.75
    grain = np.random.default_rng(0).normal(0, 1.2, (HEIGHT, WIDTH, 1))
    return (cv2.GaussianBlur(page * shade[..., None] * lamp, (0, 0), 0.6) + grain).clip(0, 255).astype(np.uint8)


@pytest.fixture(scope="module", params=[(0.85, 0.85, 0.8), (0.55, 0.7, 0.9), (0.02, 0.8, 0.9)], ids=str)
def pages(printed, request):
    photo = lit(printed, request.param)
    return {look: with_look(photo, look) for look in SCANNED}


@pytest.mark.parametrize("look", SCANNED)
def test_paper_is_white_across_the_crease_and_the_shadow(printed, pages, look):
    bare = cv2.erode(printed.min(axis=-1), np.ones((11, 11), np.uint8)) == 255
    assert np.mean(pages[look][bare] < 235) < 0.001


@pytest.mark.parametrize("look", SCANNED)
def test_print_and_pale_pencil_are_kept_in_light_and_in_shade(printed, pages, look):
    ink = printed[TEXT][..., 1] < 50
    assert np.mean(pages[look][TEXT][ink] < 128) > 0.95
    assert pages[look][PENCIL][..., 1].min(axis=0)[30:-30].max() < 235


@pytest.mark.parametrize("look", SCANNED)
def test_a_picture_keeps_its_tones_and_a_banner_stays_dark(pages, look):
    thirds = [third[10:-10, 10:-10].mean() for third in np.split(pages[look][PICTURE], 3, axis=1)]
    assert thirds[0] + 25 < thirds[1] < thirds[2] - 25 < 190
    assert pages[look][BANNER][10:-10, 10:-10, 1].max() < 90


def test_colours_are_those_of_the_print_not_of_the_lamp(printed):
    page = with_look(lit(printed, (0.55, 0.7, 0.9)), "colour")
    for patch in (BANNER, HIGHLIGHT):
        assert np.allclose(page[patch][8:-8, 8:-8].mean(axis=(0, 1)), printed[patch][0, 0], atol=30)


def test_each_look_has_its_own_values(printed, pages):
    assert with_look(printed, "photo") is printed
    assert not np.ptp(pages["grey"], axis=-1).any() and len(np.unique(pages["grey"])) > 100
    assert np.unique(pages["bw"]).tolist() == [0, 255]


@pytest.mark.parametrize("shape", [(31900, 200), (16, 32000), (16, 16)])
def test_a_page_of_any_shape_costs_the_same_search(shape):
    page = np.full((*shape, 3), 150, np.uint8)
    assert thumbnails.small_copy(page)[..., 0].size == pytest.approx(630 * 891, rel=0.1)
    assert with_look(page, "photo", even_light=True).min() == 245 and with_look(page, "bw").min() == 255


@pytest.mark.parametrize("look", SCANNED)
def test_a_page_with_no_paper_on_it_is_no_error(look):
    noise = np.random.default_rng(0).integers(0, 256, (30, 20, 3), np.uint8).repeat(10, 0).repeat(10, 1)
    assert with_look(noise, look).std() > 30
    assert with_look(noise * 0, look).shape == noise.shape


WARM = (0.8, 0.75, 0.65)
WORDS = "Total due 209.94 by Friday"


def blank(colour=255):
    return np.full((HEIGHT, WIDTH, 3), colour, np.uint8)


def write(page, colour, *places):
    """Write a line at each (x, y), and return a mask of the strokes."""
    strokes = np.zeros((HEIGHT, WIDTH), np.uint8)
    for place in places:
        cv2.putText(strokes, WORDS, place, 0, 0.7, 255, 2)
    page[strokes > 127] = colour
    return strokes > 127


def photographed(page, grain=1.5):
    noise = np.random.default_rng(1).normal(0, grain, (HEIGHT, WIDTH, 1)).astype(np.float32)
    return (cv2.GaussianBlur(page * np.float32(WARM), (0, 0), 0.7) + noise).clip(0, 255).astype(np.uint8)


def beside(strokes, near=2, far=5):
    """The ground round the strokes."""
    within = [cv2.dilate(np.uint8(strokes), np.ones((2 * reach + 1,) * 2, np.uint8)) > 0 for reach in (near, far)]
    return within[1] & ~within[0]


def contrast(page, strokes):
    """By how much the strokes are lighter than their ground."""
    grey = cv2.cvtColor(page, cv2.COLOR_RGB2GRAY)
    return grey[strokes].mean() - grey[beside(strokes)].mean()


@pytest.mark.parametrize("look", SCANNED)
@pytest.mark.parametrize(
    ("ground", "box"),
    [((30, 35, 80), np.s_[:, :]), ((110, 110, 110), np.s_[:700, :]), ((90, 70, 10), np.s_[270:320, 80:970])],
    ids=["a dark page", "a grey half", "a table's header"],
)
def test_light_print_on_a_dark_ground_is_kept(look, ground, box):
    page = blank()
    page[box] = ground
    rows = [300] if box[0].start else range(100, 650, 35)
    strokes = write(page, 235, *[(x, y) for x in (100, 560) for y in rows])
    photo = photographed(page)
    assert contrast(with_look(photo, look), strokes) > max(contrast(photo, strokes), 180 * (look == "bw"))


def test_dark_print_on_a_banner_is_kept_beside_light_print():
    page = blank()
    page[260:330, 80:970] = (150, 60, 140)
    light, dark = write(page, 240, (100, 300)), write(page, (70, 30, 60), (600, 300))
    bw = with_look(photographed(page), "bw")
    assert contrast(bw, light) > 180 and contrast(bw, dark) > 150


@pytest.mark.parametrize(("mm_outside", "is_print"), [(0, True), (1, True), (3, False)])
def test_a_dark_patch_is_print_if_a_sharp_edge_runs_round_it_within_a_millimetre(mm_outside, is_print):
    ground, edges = np.full((297, 210, 3), 200, np.uint8), np.zeros((297, 210), np.uint8)
    ground[50:58, 20:190] = 150
    cv2.rectangle(edges, (20 - mm_outside, 50 - mm_outside), (189 + mm_outside, 57 + mm_outside), 1)
    assert np.array_equal(light._sharp_hollows(ground, edges > 0), (ground[..., 0] == 150) & is_print)


def test_a_grey_bar_is_neither_erased_nor_black():
    page = blank()
    page[300:700, 200:260] = 160
    assert 60 < with_look(photographed(page), "bw")[320:680, 210:250].mean() < 210


def test_a_grainy_pale_header_is_even_in_colour_and_clean_in_black_and_white():
    page = blank()
    header = np.s_[260:330, 80:970]
    page[header] = np.random.default_rng(2).normal(212, 14, (70, 890, 1)).clip(0, 255)
    strokes = write(page, 30, (100, 300), (600, 300))
    photo = photographed(page * np.linspace(0.7, 1, WIDTH)[:, None])
    tint = with_look(photo, "colour")[308:326, 95:955].reshape(18, 10, -1).mean(axis=(0, 2))
    assert tint.max() < 230 and np.ptp(tint) < 12
    bw = with_look(photo, "bw")
    assert bw[strokes].mean() < 25 and bw[310:326, 95:955].mean() > 254


def test_black_and_white_leaves_out_a_pale_grid_and_a_soft_crease_but_not_a_tables_lines():
    squared, ruled = blank(), blank()
    for start in (12, 13):
        squared[start::25] = squared[:, start::25] = (170, 190, 220)
    ruled[200:202, 80:970] = ruled[80:1400, 500:502] = 170
    strokes = write(squared, (30, 30, 110), *[(100, y) for y in range(110, 600, 50)])
    write(ruled, 30, *[(100, y) for y in range(110, 600, 50)])
    valley = 1 - 0.25 * np.exp(-(((np.arange(WIDTH) - 800) / 6) ** 2))
    bw = with_look(photographed(squared), "bw")
    assert bw[strokes].mean() < 40 and bw[700:].mean() > 254.5
    bw = with_look(photographed(ruled * valley[:, None]), "bw")
    assert bw[700:1300, 499:503].min(axis=1).max() == 0 and bw[700:1300, 770:830].min() == 255


@pytest.mark.parametrize("look", SCANNED)
def test_the_print_of_a_tiny_photo_is_not_whitened(look):
    page = blank()
    for y in range(100, 1400, 20):
        cv2.putText(page, "Dear reader, this letter was folded in half. " * 3, (90, y), 0, 0.42, (30, 30, 30), 1)
    tiny = cv2.GaussianBlur(cv2.resize(photographed(page), (210, 297), interpolation=cv2.INTER_AREA), (0, 0), 0.6)
    photo = cv2.resize(tiny, (WIDTH, HEIGHT))
    text = np.s_[200:1300, 100:700, 1]
    assert 1 - with_look(photo, look)[text].mean() / 255 > 1 - photo[text].mean() / photo[20, 20, 1]


@pytest.fixture(scope="module")
def on_a_table():
    """A page with table and a thumb at its rim, and print that runs to its edge; and a mask of that print."""
    page = blank()
    page[:2] = page[:, -3:] = 60  # hairlines
    for wedge in ([(0, 0), (70, 0), (0, 35)], [(200, HEIGHT), (500, HEIGHT - 14), (600, HEIGHT)]):
        cv2.fillPoly(page, [np.array(wedge)], (90, 60, 40))
    cv2.ellipse(page, (800, HEIGHT), (45, 70), 0, 0, 360, (205, 140, 115), -1)
    before = page.copy()
    page[500:900, :18] = (20, 60, 150)  # a band
    page[300:380, -90:] = (205, 140, 115)  # a tab in the thumb's colour
    page[1100:1103] = 30  # a rule
    write(page, 30, (-6, 1000), (WIDTH - 200, 700), (400, 14), (100, 200))
    return photographed(page), (page != before).any(axis=-1)


@pytest.mark.parametrize("look", SCANNED)
def test_table_and_thumb_are_painted_over_and_print_at_the_edge_stays(on_a_table, look):
    photo, printed = on_a_table
    marks = with_look(photo, look).min(axis=-1) < 215
    assert not (marks & ~printed & ~beside(printed, 0, 16)).any()
    assert marks[printed].mean() > (0.7 if look == "bw" else 0.99)  # bw draws the tab in lines
    assert marks[520:880, 1:16].all() and marks[1101].all()


def test_the_look_photo_keeps_its_rim(on_a_table):
    assert with_look(on_a_table[0], "photo", even_light=True)[0, 300].max() < 200


def test_black_and_white_keeps_yellow_words_among_black_ones():
    page = blank()
    write(page, 20, *((100, y) for y in range(100, 600, 40)))
    yellow = write(page, (255, 230, 30), (100, 800))
    assert np.mean(with_look(photographed(page), "bw")[yellow] == 0) > 0.9
