"""Flatten a photo of a folded sheet of paper."""
