"""The website's sources. docs/website.md says what each file does."""
