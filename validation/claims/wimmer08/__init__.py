"""Wimmer (2008): when A(s)X - YB(s) = C(s) has a solution in polynomial matrices."""
