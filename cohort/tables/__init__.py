"""From any text table or workbook to columns."""
