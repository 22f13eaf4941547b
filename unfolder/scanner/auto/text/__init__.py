"""What the print shows: its direction, the spacing of its lines, and which way is up."""
