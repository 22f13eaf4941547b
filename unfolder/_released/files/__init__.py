"""Now `unfolder.scanner.files`."""
