"""Raw GNSS data: the RINEX scanner, broadcast orbits and the RTKLIB adapter."""
