"""Holds the program against an independent solver, on random models whose solutions depend on x alone."""
