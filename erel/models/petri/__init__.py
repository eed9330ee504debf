"""The stochastic Petri net, its markings, and the chances of its runs."""
