"""Chiang: the Sylvester-like equation AX + f(X)B = C, its closed forms and its application."""
