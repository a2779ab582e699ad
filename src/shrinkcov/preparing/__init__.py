"""From tables to one prepared cohort, with a record of each step."""
