"""One file into the user's cache, over a network that may be busy, filtered or absent."""

import os
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

CACHE_VARIABLE = "UNFOLDER_CACHE"
TIMEOUT = 15  # seconds of silence after which a try is given up
PAUSES = (1, 4, 10)  # seconds before each further try
LONGEST_PAUSE = 60  # seconds, if the server asks for more than ours
BUSY = (408, 429, 500, 502, 503, 504)  # the HTTP statuses that may pass


class Passing(OSError):
    """A failure that is worth another try, after at least `pause` seconds."""

    def __init__(self, cause: str, pause: int = 0) -> None:
        super().__init__(cause)
        self.pause = pause


def download(address: str, sha256: str, place: Path) -> Path:
    """The file at this `place` in the cache, downloaded first if need be. Raises OSError, which names the cause."""
    for pause in PAUSES:
        try:
            return _try_once(address, sha256, place)
        except Passing as failure:
            time.sleep(max(pause, min(failure.pause, LONGEST_PAUSE)))
    return _try_once(address, sha256, place)


def _try_once(address: str, sha256: str, place: Path) -> Path:
    try:
        import pooch
        from requests import exceptions
    except ImportError:
        raise OSError("fetching real photos needs Pooch: pip install pooch") from None
    file = Path(os.environ.get(CACHE_VARIABLE) or pooch.os_cache("unfolder")).expanduser() / place
    host = urlsplit(address).netloc
    pooch.get_logger().setLevel("WARNING")  # it would print two lines for each file
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
    try:
        pooch.retrieve(address, f"sha256:{sha256}", file.name, file.parent, downloader=downloader)
    except (exceptions.ProxyError, exceptions.InvalidProxyURL):
        raise OSError("the proxy cannot be reached, or refused; check HTTPS_PROXY and its password") from None
    except exceptions.SSLError as error:
        if "CERTIFICATE_VERIFY_FAILED" not in str(error):
            raise Passing(f"the secure connection to {host} broke") from None
        advice = "if your network inspects traffic, set REQUESTS_CA_BUNDLE to the file of its certificate"
        raise OSError(f"the certificate of {host} is not trusted; {advice}") from None
    except exceptions.HTTPError as error:
        assert error.response is not None
        cause, asked = f"the server did not send a photo: {error}", error.response.headers.get("Retry-After", "")
        if error.response.status_code in BUSY:
            raise Passing(cause, int(asked) if asked.isdecimal() else 0) from None
        raise OSError(cause) from None
    except exceptions.ChunkedEncodingError:
        raise Passing(f"the download of {file.name} was cut off") from None
    except exceptions.RequestException:
        raise Passing(f"there is no network, or {host} does not answer") from None
    except ValueError:
        raise Passing(f"{address} came cut off or changed: its SHA-256 differs, so it was discarded") from None
    with suppress(OSError):  # another user's file is not ours to change
        file.chmod(file.parent.stat().st_mode & 0o666)  # Pooch's are private; whoever may read the cache may read this
    return file
