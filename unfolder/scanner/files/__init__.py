"""Photos in, pages out.

In: `reading` takes any source to a `photo`, by way of `formats`, `decoding`, `exif`, `colour` and `arrays`.
Out: `encoding` and `pdf` make a file's contents, and `writing` stores them without losing anything.
"""
