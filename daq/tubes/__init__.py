"""Test sets of tube flow: their points from tables and archives, and what is found from them."""
