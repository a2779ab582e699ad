"""From files to tables: downloads, GEO, matrices, sample sheets and gene sets."""
