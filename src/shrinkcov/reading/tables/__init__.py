"""Reading users' tables: bytes, text cells, a table of numbers, its columns' roles, its sheets."""
