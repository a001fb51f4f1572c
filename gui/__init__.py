"""The windows. They show the engine and pass on what the operator wants."""
