"""The public names for data sets, which join `reading` and `preparing`."""
