"""A coverage as maps, tables and a workbook."""
