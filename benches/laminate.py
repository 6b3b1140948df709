"""Times the B-pillar as a laminate of 40 plies against a plain wall, on one mesh and at the default options.

    python benches/laminate.py [--runs 5] [--bin target/release/trimshell] [--before OTHER_BINARY]

With --before it also times the plain wall with another build, such as that of the last release.
"""

import argparse
import tempfile
from pathlib import Path

from peers import HERE, Run, timed


def run(binary: str, plies: int, refinement: str) -> Run:
    with tempfile.TemporaryDirectory() as out:
        settings = ["--set", f"plies={plies}", "--set", f"refinement={refinement}"]
        command = [binary, "run", HERE / "laminate.rhai", "--quiet", "--out", out, *settings]
        return timed(*command, result=Path(out) / "summary.json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=5, help="the fastest of this many runs counts")
    parser.add_argument("--bin", default="target/release/trimshell")
    parser.add_argument("--before")
    args = parser.parse_args()
    jobs = {"plain": (args.bin, 0), "40 plies": (args.bin, 40)}
    if args.before:
        jobs["plain, before"] = (args.before, 0)
    for refinement in ("none", "adaptive"):
        # The jobs take turns, so that a slow spell of the machine meets them all.
        rounds = [{name: run(*job, refinement) for name, job in jobs.items()} for _ in range(args.runs)]
        best = {name: min((runs[name] for runs in rounds), key=lambda run: run.seconds) for name in jobs}
        for name, found in best.items():
            cost = f"{found.data['dofs']:7} unknowns {found.seconds:6.2f} s"
            print(f"refinement {refinement:8} {name:13} {cost}, {found.seconds / best['plain'].seconds:.2f} of plain")


if __name__ == "__main__":
    main()
