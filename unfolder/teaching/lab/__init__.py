"""Notebook 10b: repeat the paper's experiment with a printer and a phone."""

from .desk import Lab  # noqa: F401
from .results import enter_lab, pool_class, table_one, verdicts  # noqa: F401
from .tray import sort_photos  # noqa: F401
from .views import ask_expectations, browse_errors, offer_pages, offer_run  # noqa: F401
