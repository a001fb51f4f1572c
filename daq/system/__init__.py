"""The computer itself: its files, folders and processes."""
