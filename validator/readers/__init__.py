"""Files to a Survey. All tolerance of encodings, headers and vendors ends in this package."""
