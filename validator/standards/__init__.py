"""Rule files, their limit expressions and the judge. No geodesy, no limit and no rule id is written here."""
