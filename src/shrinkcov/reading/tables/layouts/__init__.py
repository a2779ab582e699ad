"""A recogniser for each tool's layout. The general reader knows none of them."""
