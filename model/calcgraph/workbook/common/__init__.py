"""The tabs, captions and looks that the live and the plain workbook share."""
