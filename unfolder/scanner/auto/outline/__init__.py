"""Where the sheet's sides are in the photo."""
