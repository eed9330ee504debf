"""The kinds of model, and the Markov chain that they come down to."""
