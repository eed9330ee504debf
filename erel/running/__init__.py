"""Cases that had not ended when a log was exported, and what was known of a case at each step."""
