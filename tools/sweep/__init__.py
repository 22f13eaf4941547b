"""Test each of the paper's claims again under every choice of ours, changed one at a time. `full_run.py` calls it."""
