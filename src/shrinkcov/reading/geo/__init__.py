"""Data sets in the Gene Expression Omnibus: their samples, and wherever their values are kept."""
