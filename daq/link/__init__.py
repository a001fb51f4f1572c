"""The engine's door: its status, its commands, and the test in progress as a client holds it."""
