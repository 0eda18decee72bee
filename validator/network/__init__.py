"""Loops, the sparse adjustment and levelling. Stations are numbers here; arrays in, arrays out."""
