"""A decoded image's numbers as sRGB, by its ICC profile or else by a HEIC's nclx tag."""

import io
from typing import Any

import cv2
import numpy as np
from PIL import ExifTags, Image

from ...geometry import Array
from .arrays import to_bytes, to_rgb

STRIP = 32  # rows copied at a time, so that they stay in the processor's cache
PROBE_LEVELS = np.linspace(0, 255, 9).astype(np.uint8)
SAME_COLOUR = 2  # grey levels; the many profiles of sRGB differ by this much
ICC_SPACE = slice(16, 20)  # the bytes of a profile that name its colour space
MODE_OF_SPACE = {b"RGB ": "RGB", b"GRAY": "L", b"CMYK": "CMYK"}
WHITE_IS_ZERO = 0  # a value of a TIFF's PhotometricInterpretation

# The nclx tag counts primaries and transfer curves as ITU-T H.273 does. Primaries: (x, y) of red, green and blue.
SRGB = ((0.640, 0.330), (0.300, 0.600), (0.150, 0.060))
P3 = ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060))
BT2020 = ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046))
WIDE_PRIMARIES = {9: BT2020, 11: P3, 12: P3}
D65 = (0.3127, 0.3290)  # white
LINEAR, PQ, HLG = 8, 16, 18  # the other curves are near enough to sRGB's
PQ_WHITE, HLG_WHITE = 0.0203, 0.265  # the light of white paper, as a share of the curve's peak
LIGHT_STEPS = 2**16 - 1


def srgb_pixels(image: Image.Image) -> Array:
    """The (height, width, 3) uint8 pixels of a loaded image, as they are stored: not yet upright."""
    profile, nclx = _profile_of(image), image.info.get("nclx_profile")
    if image.mode[0] in "IF":
        image = _eight_bit_grey(image)
    if image.has_transparency_data:
        image = image.convert("RGBA")
        alpha = np.asarray(image.getchannel("A"))
    else:
        alpha = None

    pixels = _rgb_array(_through_profile(image, profile) if profile else image)
    if nclx and not profile:
        pixels = _through_nclx(pixels, nclx)
    return pixels if alpha is None else to_rgb(np.dstack([pixels, alpha]))


def _profile_of(image: Image.Image) -> bytes | None:
    """In a TIFF, Pillow's `info` keeps the profile of whichever page last had one. The page's own tags do not."""
    if hasattr(image, "tag_v2"):
        return image.tag_v2.get(ExifTags.Base.InterColorProfile)
    return image.info.get("icc_profile")


def _eight_bit_grey(image: Image.Image) -> Image.Image:
    """Pillow's own conversion would clip a deep image to white, and ignore that a TIFF counts from white."""
    values = np.asarray(image)
    if image.mode == "I" and values.max() > 255:  # how older Pillows hold 16-bit grey
        values = values.clip(0, 2**16 - 1).astype(np.uint16)
    levels = to_bytes(values)
    counts_from_white = getattr(image, "tag_v2", {}).get(ExifTags.Base.PhotometricInterpretation) == WHITE_IS_ZERO
    return Image.fromarray(255 - levels if counts_from_white else levels)


def _rgb_array(image: Image.Image) -> Array:
    """As `np.asarray(image.convert("RGB"))`, which would cost as much as decoding did, and two more whole copies."""
    if hasattr(image, "rgbx"):  # it was decoded into an array
        return cv2.cvtColor(image.rgbx, cv2.COLOR_RGBA2RGB)
    if image.mode != "RGB":
        image = image.convert("RGB")
    width, height = image.size
    pixels = np.empty((height, width, 3), np.uint8)
    for top in range(0, height, STRIP):
        strip = Image.new("RGB", (width, min(STRIP, height - top)), None)
        strip.paste(image, (0, -top))  # unlike `crop`, this does not consult Pillow's limit on size
        padded = np.frombuffer(strip.tobytes("raw", "RGBX"), np.uint8).reshape(-1, width, 4)
        cv2.cvtColor(padded, cv2.COLOR_RGBA2RGB, dst=pixels[top : top + STRIP])
    return pixels


def _through_profile(image: Image.Image, profile: bytes) -> Image.Image:
    """The image with its profile applied; or as it is, if the profile is unusable or would change nothing."""
    from PIL import ImageCms

    try:
        mode = MODE_OF_SPACE[profile[ICC_SPACE]]
        if not _suits(image, mode):
            return image
        transform = ImageCms.buildTransform(io.BytesIO(profile), ImageCms.createProfile("sRGB"), mode, "RGB")
    except (ImageCms.PyCMSError, OSError, KeyError, TypeError):
        return image
    if _changes_nothing(transform, mode):
        return image
    return transform.apply(image if image.mode == mode else image.convert(mode))


def _suits(image: Image.Image, mode: str) -> bool:
    """Editors leave a stale profile behind when they change the mode. A grey one must not drain a colour photo."""
    if mode == "L" and image.mode in ("RGB", "RGBA"):
        red, green, blue = image.split()[:3]
        return red == green == blue
    return (mode == "CMYK") == (image.mode == "CMYK")


def _changes_nothing(transform: Any, mode: str) -> bool:
    """A profile's name proves nothing, so try it on colours from all over the cube."""
    cube = np.stack(np.meshgrid(PROBE_LEVELS, PROBE_LEVELS, PROBE_LEVELS), axis=-1)
    probe = Image.fromarray(cube.reshape(1, -1, 3)).convert(mode)
    before, after = np.asarray(probe.convert("RGB")), np.asarray(transform.apply(probe))
    return cv2.absdiff(before, after).max() <= SAME_COLOUR


def _through_nclx(pixels: Array, nclx: dict[str, Any]) -> Array:
    """From levels to light, from the photo's primaries to sRGB's, and back to levels."""
    primaries = WIDE_PRIMARIES.get(nclx.get("color_primaries", 0), SRGB)
    curve = nclx.get("transfer_characteristics", 0)
    if primaries == SRGB and curve not in (LINEAR, PQ, HLG):
        return pixels
    light_of_level = _light(np.linspace(0, 1, 256), curve)
    nearly_brightest = int(np.percentile(pixels[::8, ::8], 99))
    light_of_level /= max(1, light_of_level[nearly_brightest])  # HDR goes beyond white; dim it rather than clip it
    mix = np.linalg.solve(_to_xyz(SRGB), _to_xyz(primaries))

    steps_of_level = np.rint(LIGHT_STEPS * light_of_level.clip(0, 1)).astype(np.uint16)
    steps = cv2.transform(cv2.LUT(pixels, steps_of_level), mix)
    srgb_steps = LIGHT_STEPS * _srgb_light(np.linspace(0, 1, 256))
    level_of_step = np.rint(np.interp(np.arange(LIGHT_STEPS + 1), srgb_steps, np.arange(256))).astype(np.uint8)
    return level_of_step[steps]


def _to_xyz(primaries: tuple[tuple[float, float], ...]) -> Array:
    """The matrix from linear RGB to XYZ, scaled so that (1, 1, 1) is white."""
    x, y = np.transpose([*primaries, D65])
    xyz = np.array([x, y, 1 - x - y]) / y
    colours, white = xyz[:, :3], xyz[:, 3]
    return colours * np.linalg.solve(colours, white)


def _light(signal: Array, curve: int) -> Array:
    """Linear light, 1 for white paper, of a signal from 0 to 1. The numbers are those of ITU-R BT.2100."""
    if curve == LINEAR:
        return signal
    if curve == PQ:
        power = signal ** (1 / 78.84375)
        ratio = np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)
        return ratio ** (1 / 0.1593017578125) / PQ_WHITE
    if curve == HLG:
        dark = signal**2 / 3
        bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        return np.where(signal <= 0.5, dark, bright) / HLG_WHITE
    return _srgb_light(signal)


def _srgb_light(signal: Array) -> Array:
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)
