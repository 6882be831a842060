"""Plan the work, execute it, store it and resume it."""
