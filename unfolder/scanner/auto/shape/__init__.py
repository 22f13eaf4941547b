"""From the sides and the print to the sheet's shape in space, and to its paper size."""
