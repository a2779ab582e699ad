"""Covariance estimators. They know arrays only; `shrinkcov` exports the public names."""
