"""The stored experiment: its photos, our choices, the runs, and what they say of the claims. See `full_run.py`."""
