"""The exercise checker. It needs NumPy alone, so that it runs in a browser too. docs/exercises.md describes it."""
