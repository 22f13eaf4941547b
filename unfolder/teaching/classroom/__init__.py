"""What `unfolder mark` does. It guards against accidents, and is no sandbox.

`exports` says whose each entry of the class's folder is. `files` walks through one student's entries, and `answers`
finds the answers in them. `marks` checks those in a `process` of their own, `copies` compares them with our solutions,
and `feedback` puts the result into words. `collecting` picks the notebook for nbgrader.
"""
