"""One RTKLIB run, as a program of its own: the library keeps its options in C globals and holds the GIL.

Arguments: options file, output file, then the rover's, the base's and the navigation files.
"""

import sys


def main(options: str, output: str, *inputs: str) -> None:
    import pyrtklib5 as rtklib

    processing, solution, files = rtklib.prcopt_t(), rtklib.solopt_t(), rtklib.filopt_t()
    rtklib.resetsysopts()
    rtklib.loadopts(options, rtklib.sysopts[0])
    rtklib.getsysopts(processing, solution, files)
    unbounded = rtklib.gtime_t()
    rtklib.postpos(unbounded, unbounded, 0, 0, processing, solution, files, list(inputs), len(inputs), output, "", "")


if __name__ == "__main__":
    main(*sys.argv[1:])
