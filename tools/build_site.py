"""Build the website in build/site, from the README, docs/ and the notebooks. Any warning is an error."""

import argparse
import shutil
import sys

from sphinx.cmd.build import build_main
from website.bundle import MODULES
from website.pages import HERE, gather
from website.solved import ROOT

SOURCE, SITE = ROOT / "build/site-source", ROOT / "build/site"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draft", action="store_true", help="draw only the ends of each slider, as the tests do")
    draft = parser.parse_args().draft
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    with_python = MODULES.exists()  # `make site` fills it, if there is npm
    gather(SOURCE, with_python, draft)
    options = ["--quiet", "--fail-on-warning", "--conf-dir", HERE, "--doctree-dir", SOURCE / ".doctrees"]
    failed = build_main([str(word) for word in (*options, SOURCE, SITE)])
    if not failed:
        if not with_python:
            print("Without npm, the site has no editors and no Python: exercises and photos are left out.")
        print(f"To see it, run\n  python3 -m http.server --bind 127.0.0.1 --directory {SITE}")
        print("and open http://127.0.0.1:8000")
    return failed


if __name__ == "__main__":
    sys.exit(main())
