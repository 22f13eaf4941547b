"""The exercise checker: `marking` diagnoses an attempt, `exercises` reports on it, and `my_work` keeps it.

It needs NumPy alone, so that it runs in a browser too.
"""
