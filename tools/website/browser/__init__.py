"""The Python that runs in the reader's browser, on NumPy alone. app/worker.js calls `exercises` and `photo`."""
