"""The names of the files that railcheck writes, and how to tell them from a user's own."""

FORMAT_FILES = {
    "pdf": "report.pdf",
    "html": "report.html",
    "json": "result.json",
    "xlsx": "tables.xlsx",
    "geojson": "network.geojson",
}
SUMMARY_FILE = "summary.xlsx"
REPORT_FILES = (*FORMAT_FILES.values(), SUMMARY_FILE)

BASELINES_FILE = "baselines.csv"
ADJUSTED_FILE = "adjusted-points.csv"
DERIVED_TABLES = (BASELINES_FILE, ADJUSTED_FILE)
DERIVED_COLUMN = "computed_by"  # these tables are meant to be read back, so their mark is a column
DERIVED_MARK = DERIVED_COLUMN.encode()

# Every report carries this near its start or its end, so that one left inside a submission is never read as input.
MARK = "made-by-railcheck"
_SEARCHED_BYTES = 4096


def has_mark(data: bytes) -> bool:
    return MARK.encode() in data[:_SEARCHED_BYTES] + data[-_SEARCHED_BYTES:]
