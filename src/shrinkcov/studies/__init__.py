"""Studies that compare estimators: one module per kind, run by one shared loop."""
