"""Long runs: chunks, workers, resuming, verifying. Nothing here knows of the terminal."""
