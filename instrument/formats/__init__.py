"""Readers and writers of files. Private, but for what `instrument` exports."""
