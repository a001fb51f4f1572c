"""A test in progress: from the sources' blocks to the ring buffers, the journal and points."""
