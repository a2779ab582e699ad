"""One study from its samples to its result files. `driver.py` shows the whole way."""
