"""The pipe loop test."""
