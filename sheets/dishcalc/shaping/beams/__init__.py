"""The sum of beams: where the feeds go, their powers, and the pattern's contours."""
