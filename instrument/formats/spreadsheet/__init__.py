"""Workbooks: their sheets go through the table reader, and one can be written."""
