"""Which columns of a table are samples: `roles` decides, by their `headings` and `evidence`."""
