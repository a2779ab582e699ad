"""Downloading, reading and preparing data. Nothing here knows an estimator."""
