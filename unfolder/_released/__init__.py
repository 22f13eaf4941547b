"""Module names that earlier releases used. Students keep their notebooks and answers, so all of these must work.

This folder is searched as if it were part of `unfolder`, and `teaching` as part of `unfolder.teaching`. So
`unfolder.images` is the file `images.py` here. Today's code and notebooks import none of it.
"""
