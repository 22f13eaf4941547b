"""What the default method may say about a page. `diagnostics` decides when. A name never changes; a sentence may."""

from ..found import Remark

# Warnings: something may be wrong or missing, so look at the page.
DOUBTFUL_OUTLINE = Remark(
    "doubtful-outline", "The sheet's edge is partly a guess, so the page may hold too much or too little."
)
PRINT_OUTSIDE = Remark(
    "print-outside", "There is more print beside the sheet. It was taken for another sheet's, and left out."
)
PRINT_RUNS_OFF = Remark("print-runs-off", "The sheet runs off the edge of the photo, so some print may be missing.")
SIDE_HIDDEN = Remark("side-hidden", "A side or a corner is covered or torn off, so some print may be missing.")
CROOKED = Remark("crooked", "Some of the print could not be made straight.")
UNEVEN = Remark("uneven", "The sheet's shape is uncertain, so parts of the page may be stretched or squeezed.")
WAY_UP = Remark("way-up", "The page may be sideways or upside down. If it is, give the turn with rotate.")
TOO_SMALL = Remark("too-small", "The sheet covers too few pixels of the photo for ordinary print to be read.")
BLURRED = Remark("blurred", "The photo is too blurred for the print to be read.")
OTHER_PAPER = Remark(
    "other-paper", "The sheet does not have the proportions of the paper that was asked for, so the page is stretched."
)

# Notes: this is merely so.
BENT = Remark("bent", "The sheet was far from flat.")
SIDES_UNSEEN = Remark("sides-unseen", "Not all of the sheet's sides were seen. There the page ends with the photo.")
FILLED = Remark("filled", "Where the photo shows no paper, as at a missing corner, the page has the paper's colour.")
SLANTS_KEPT = Remark("slants-kept", "What is on the sheet does not run in level lines, and was left as it is drawn.")
BLANK = Remark("blank", "No print was seen on the sheet.")
