"""Gene networks from covariance estimates: edges, their confidence, hubs and modules."""
