"""Decision trees over a log's steps, and the rule model that is made of them."""
