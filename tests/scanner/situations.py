"""Awkward photos, made from rendered ones. Each function takes a seed, and gives a scene."""

from dataclasses import replace

import cv2
import numpy as np
from PIL import Image, ImageDraw

from unfolder.geometry import UNIT_SQUARE, lattice
from unfolder.scenes import make_page, render
from unfolder.scenes.pages import _font

SIZE = (1134, 1512)


def outline_of(scene):
    t = np.linspace(0, 1, 25)
    grid = scene.to_photo(lattice(t, t))
    return np.vstack([grid[0], grid[:, -1], grid[-1, ::-1], grid[::-1, 0]])


def painted_behind(scene, polygon, colour):
    """The scene with a flat shape under the sheet, which casts a thin shadow on it."""
    sheet = np.zeros(scene.photo.shape[:2], np.uint8)
    cv2.fillPoly(sheet, [np.int32(16 * outline_of(scene))], 255, cv2.LINE_AA, shift=4)
    behind = scene.photo.copy()
    cv2.fillPoly(behind, [np.int32(16 * np.asarray(polygon))], colour, cv2.LINE_AA, shift=4)
    shadow = 1 - 0.15 * cv2.GaussianBlur(sheet, None, 2)[..., None] / 255
    share = sheet[..., None] / 255
    return replace(scene, photo=np.uint8(share * scene.photo + (1 - share) * behind * shadow))


def laid_on(scene, ground):
    """The scene with this picture, of the photo's size, in place of its table."""
    sheet = cv2.fillPoly(np.zeros(SIZE[::-1], np.uint8), [np.int32(outline_of(scene))], 1)
    return replace(scene, photo=cv2.copyTo(scene.photo, sheet, cv2.GaussianBlur(np.uint8(ground), None, 0.8)))


def grain(seed, size):
    """Noise of standard deviation 1 in blots of about this many px, as a (height, width, 1) image."""
    noise = cv2.GaussianBlur(np.random.default_rng(seed).normal(size=SIZE[::-1]), None, size)
    return noise[..., None] / noise.std()


def folded(seed, **options):
    return render(seed, **{"panels": (1 + seed % 2, 1), "size": SIZE, **options})


def table_edge(seed):
    scene = folded(seed, fill=0.55, tilt=25)
    return painted_behind(scene, [(0, 0), (SIZE[0], 0), (SIZE[0], 150), (0, 110)], (35, 32, 30))


def bars(seed):
    scene = folded(seed, fill=0.7)
    photo = scene.photo.copy()
    photo[:130] = photo[-130:] = 255 * (seed // 2 % 2)
    return replace(scene, photo=photo)


def photo_frame(seed):
    scene = folded(seed, fill=0.7)
    inner = scene.photo[40:-40, 40:-40]
    return replace(scene, photo=cv2.copyMakeBorder(inner, *[40] * 4, cv2.BORDER_CONSTANT, value=(255, 255, 255)))


def far_away(seed):
    return folded(seed, fill=0.22, size=(1512, 2016))


def clipboard(seed):
    scene = folded(seed, fill=0.65, panels=(1, 1))
    return painted_behind(scene, scene.to_photo(UNIT_SQUARE * (1.16, 1.2) - (0.08, 0.13)), (30, 50, 110))


def bright_folder(seed):
    scene = folded(seed, fill=0.65, panels=(1, 1))
    return painted_behind(scene, scene.to_photo(UNIT_SQUARE * (1.2, 1.16) - (0.1, 0.08)), (250, 225, 70))


def pile(seed):
    scene = folded(seed, fill=0.75, panels=(1, 1))
    turn = cv2.getRotationMatrix2D((0, 0), 4 - 7 * (seed % 2), 1)[:, :2]
    under = ((UNIT_SQUARE - 0.5) * (210, 297) @ turn + (3, -2)) / (210, 297) + 0.5
    x, y = np.int32(scene.to_photo((0.03, 0.5)))
    paper = scene.photo[y, x]
    return painted_behind(scene, scene.to_photo(under), (0.97 * paper).tolist())


def coloured_band(seed):
    page = make_page(seed).copy()
    page[: (130, 330)[seed // 2 % 2]] = [(20, 60, 140), (200, 40, 60), (25, 25, 25)][seed % 3]
    return folded(seed, page=page)


def printed_frame(seed):
    page = make_page(seed).copy()
    cv2.rectangle(page, (90, 90), (2010, 2880), (20, 30, 70), 50)
    return folded(seed, page=page)


def white_on_white(seed):
    return folded(seed, pale_table=True)


def pale_granite(seed):
    """Its specks look like letters."""
    return laid_on(folded(seed, fill=0.7), np.where(grain(seed, 1.8) > 1.1, 60, (170, 165, 160)))


def checked_cloth(seed):
    """Its lines make larger and clearer quadrilaterals than the sheet."""
    y, x = np.indices(SIZE[::-1])[..., None]
    red_threads = (x + 0.2 * y) // 45 % 2 + (y - 0.2 * x) // 45 % 2
    return laid_on(folded(seed, fill=0.7), 200 - red_threads * (10, 70, 70))


def dark_granite(seed):
    """Its pale specks make edges at every distance from the sheet."""
    return laid_on(folded(seed, fill=0.7), np.where(grain(seed, 1.8) > 1.3, 170, (40, 40, 40)))


def steep(seed):
    return folded(seed, tilt=45, fill=0.75, angle=-20 * (seed % 2))


def white_letterhead(seed):
    """White on white in coloured light, with a banner that is a far clearer edge than the sheet's own top."""
    page = make_page(seed, layout="article").copy()
    page[560:680] = (20, 70, 90)
    scene = folded(seed, page=page, pale_table=True, roll=12)
    sheet = cv2.fillPoly(np.zeros(scene.photo.shape[:2], np.uint8), [np.int32(outline_of(scene))], 1) > 0
    paper = np.percentile(scene.photo[sheet], 70, axis=0)
    scene = painted_behind(scene, UNIT_SQUARE * SIZE, (0.98 * paper).tolist())
    lamp = np.linspace((1, 0.7, 0.9), (0.75, 0.9, 1), SIZE[0])
    return replace(scene, photo=np.uint8(scene.photo * lamp))


def lost_corner(seed):
    """A corner that is cut off at a shallow angle to the top side."""
    scene = folded(seed, panels=(1, 1), page=make_page(seed, layout="invoice"))
    cut = scene.to_photo([(0.7, 0), (1, 0.12), (1.04, 0.12), (1.04, -0.04), (0.7, -0.04)])
    return replace(scene, photo=cv2.fillPoly(scene.photo.copy(), [np.int32(cut)], scene.photo[20, -20].tolist()))


def covered(scene, left, right, from_below=False):
    """The photo with a dark board over one end of the sheet, which hides these shares of its left and right side."""
    more = (right - left) / 2
    board = np.array([(-0.5, left - more), (1.5, right + more), (1.5, -0.4), (-0.5, -0.4)])
    board[:, 1] = 1 - board[:, 1] if from_below else board[:, 1]
    return cv2.fillPoly(scene.photo.copy(), [np.int32(scene.to_photo(board))], (40, 42, 48), cv2.LINE_AA)


def under_phone(scene, across, down):
    """The photo with a dark thing on the top right corner, which hides these shares of the top and the right side."""
    ends = scene.to_photo([(1 - across, 0), (1, down)])
    along = ends[1] - ends[0]
    outward = np.array([along[1], -along[0]])
    near = ends + 0.3 * np.array([-along, along])
    return cv2.fillPoly(scene.photo.copy(), [np.int32([*near, *(near[::-1] + outward)])], (30, 28, 44), cv2.LINE_AA)


def on_cutting_mat(scene):
    y, x = np.indices(SIZE[::-1])[..., None]
    return laid_on(scene, np.where((x % 50 < 2) | (y % 50 < 2), (200, 210, 190), (25, 95, 70)))


def cropped(scene, low, high):
    """The part of a photo between two page positions, and the photo pixel of its corner."""
    (left, top), (right, bottom) = np.int32(scene.to_photo([low, high])).clip(0)
    return scene.photo[top:bottom, left:right], np.array([left, top])


def written(words, seed=0):
    """A page of these words in any order, in a font that has Latin, Greek, Cyrillic, Hebrew and Arabic."""
    page, rng = Image.new("RGB", (2100, 2970), "white"), np.random.default_rng(seed)
    for y in range(250, 2700, 56):
        line = " ".join(rng.permutation(words.split()))[: rng.integers(55, 73)]
        ImageDraw.Draw(page).text((220, y), line, "black", _font("Sans", 37))
    return np.asarray(page)


def drawing(kind):
    """A page whose lines are not meant to be level."""
    page, x = np.full((2970, 2100, 3), 255, np.uint8), np.arange(250, 1850, 10)
    if kind == "chart":
        curves = [np.column_stack([x, y + 60 * np.sin(x / 300)]) for y in range(400, 2600, 60)]
        return cv2.polylines(page, np.int32(curves), False, (0, 0, 0), 4, cv2.LINE_AA)
    text = make_page(3, layout="columns")
    if kind == "map":
        turned = cv2.warpAffine(text, cv2.getRotationMatrix2D((1050, 1485), 9, 1.2), (2100, 2970))
        page[300:-300, 250:-250] = turned[300:-300, 250:-250]
        return page
    for y, slope in zip(range(400, 2600, 130), np.random.default_rng(0).normal(0, 0.045, 20)):  # as if by hand
        for k, word in enumerate(["lines", "that", "wander", "up", "and", "down", "a", "page"]):
            cv2.putText(page, word, (250 + 200 * k, int(y + 200 * k * slope)), cv2.FONT_HERSHEY_SCRIPT_SIMPLEX, 2, 0, 3)
    return page


SITUATIONS = [
    table_edge,
    bars,
    photo_frame,
    far_away,
    clipboard,
    bright_folder,
    pile,
    coloured_band,
    printed_frame,
    white_on_white,
    white_letterhead,
    lost_corner,
    pale_granite,
    checked_cloth,
    dark_granite,
    steep,
]
