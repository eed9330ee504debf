"""When simulated events happen: at times borrowed from a log, or plainly artificial ones."""
