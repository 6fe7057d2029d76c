"""Workbooks, whose sheets go through the table reader."""
