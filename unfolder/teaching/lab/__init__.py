"""Notebook 10b: repeat the paper's experiment with a printer and a phone."""

from ...evaluation.claims import CLAIMS
from .desk import Lab
from .results import enter_lab, pool_class, table_one, verdicts
from .views import ask_expectations, browse_errors, offer_pages, offer_run, sort_photos

__all__ = [
    "CLAIMS",
    "Lab",
    "ask_expectations",
    "browse_errors",
    "enter_lab",
    "offer_pages",
    "offer_run",
    "pool_class",
    "sort_photos",
    "table_one",
    "verdicts",
]
