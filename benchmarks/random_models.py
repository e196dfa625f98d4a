"""Hold seeded random models against an independent solution, and count the outcomes by family and method.

    python benchmarks/random_models.py 2000 --log random.jsonl

With a log, a second call goes on where the first stopped. The models and the thresholds are in
tests/random_models. The exit status is 1 if any run was wrong, crashed or timed out.
"""

import argparse
import json
import multiprocessing
import sys
from collections import Counter
from pathlib import Path
from time import process_time

# First on the path, since this file has the name of that package.
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from random_models.draw import draw  # noqa: E402
from random_models.judge import RUNS, Trial, Verdict  # noqa: E402

OUTCOMES = ["right", "refused", "warned", "wrong", "crashed", "timed out", "discarded"]
# scipy's LSODA keeps the work array of each of the reference's restarts, so a worker is replaced in time.
RUNS_PER_WORKER = 1000
START_UP_S = 120


def work(jobs, pipe):
    # The first run may have to compile the runtime, which is not to count against a model's time.
    Trial(0).judge("native")
    pipe.send(None)
    trial = None
    for seed, run in jobs:
        if trial is None or trial.model.seed != seed:
            trial = Trial(seed)
        start = process_time()
        try:
            verdict = trial.judge(run)
        except Exception as error:
            verdict = Verdict("crashed", detail=repr(error))
        pipe.send({**verdict._asdict(), "cpu_s": round(process_time() - start, 3)})


def verdicts(jobs, limit):
    """Of the first of the jobs, until a worker has done its share, dies or overruns the limit."""
    ours, theirs = multiprocessing.Pipe()
    jobs = jobs[:RUNS_PER_WORKER]
    worker = multiprocessing.Process(target=work, args=(jobs, theirs), daemon=True)
    worker.start()
    theirs.close()
    try:
        if not ours.poll(START_UP_S):
            raise TimeoutError("The worker did not start.")
        ours.recv()
        for _ in jobs:
            if not ours.poll(limit):
                yield Verdict("timed out")._asdict()
                return
            try:
                yield ours.recv()
            except EOFError:
                yield Verdict("crashed", detail="the process died")._asdict()
                return
    finally:
        worker.kill()
        worker.join()


def report(rows):
    for row in rows:
        if row["outcome"] != "right" and (row["outcome"] != "discarded" or row["run"] == RUNS[0]):
            size = "" if row["error"] is None else f" by {row['error']:.3g} times what is allowed"
            print(
                f"{row['seed']} {row['family']} {row['run']}: {row['outcome']}{size}: {row['detail'][:200]}"
            )
    counts = Counter(
        (family, row["run"], row["outcome"]) for row in rows for family in (row["family"], "all")
    )
    print(f"\n{'':20}" + "".join(f"{outcome:>10}" for outcome in OUTCOMES))
    for family in [*sorted({row["family"] for row in rows}), "all"]:
        for run in RUNS:
            print(f"{family:12}{run:8}" + "".join(f"{counts[family, run, one]:10}" for one in OUTCOMES))
    noisy = sorted({row["seed"] for row in rows if row["outcome"] == "right" and ";" in row["detail"]})
    print(f"\nRight, but with a warning: {noisy or 'none'}")
    print(f"{sum(row.get('cpu_s', 0) for row in rows):.0f} s of CPU time, without runs that timed out")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("count", type=int, help="how many seeds")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--log", type=Path, help="a file of JSON lines, one for each run, to add to")
    parser.add_argument("--limit", type=float, default=30, help="seconds that one run of a model may take")
    options = parser.parse_args()
    wanted = [(seed, run) for seed in range(options.first, options.first + options.count) for run in RUNS]
    lines = options.log.read_text().splitlines() if options.log and options.log.exists() else []
    done = {(row["seed"], row["run"]): row for row in map(json.loads, lines)}
    while jobs := [job for job in wanted if job not in done]:
        for verdict, (seed, run) in zip(verdicts(jobs, options.limit), jobs, strict=False):
            done[seed, run] = row = {"seed": seed, "family": draw(seed).family, "run": run, **verdict}
            if options.log:
                with options.log.open("a") as log:
                    print(json.dumps(row), file=log)
    rows = [done[job] for job in wanted]
    report(rows)
    return int(any(row["outcome"] in ("wrong", "crashed", "timed out") for row in rows))


if __name__ == "__main__":
    sys.exit(main())
