"""The scanner: `unfolder.unfold`, from a photo's file to a finished page. Start at `api`.

It finds the sheet by the paper's method, or by our own default method in `auto`.
"""
