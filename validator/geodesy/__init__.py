"""Ellipsoids, projections, the datum shift and plane geometry. Arrays in, arrays out."""
