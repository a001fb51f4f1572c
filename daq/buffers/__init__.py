"""The newest samples of each channel, in fixed memory."""
