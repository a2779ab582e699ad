"""Bringing files into the download folder."""
