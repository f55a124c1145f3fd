"""One-way workbooks, printed from the recipe of a solve."""
