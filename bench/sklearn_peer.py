"""Algorithm 1 of the Odin paper on scikit-learn.

Reads one problem a line, as JSON (see book.go), and answers each with the
split and the processor time that fitting and searching took.
"""

import json
import sys
import time

import numpy as np
import sklearn
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern


def bounds(problem, domain):
    """Mean less beta deviations, of latency and of cost, along the grid."""
    r = problem["r"]
    # The kernel is fixed: the default search for its parameters would refit many times.
    model = GaussianProcessRegressor(Matern(problem["lengthScale"], nu=2.5), alpha=r * r, optimizer=None)
    model.fit(np.array(domain["x"])[:, None], np.array(domain["y"]))
    mean, deviation = model.predict(np.array(problem["grid"])[:, None], return_std=True)
    gain = np.log(np.diag(model.L_) / r).sum()
    confidence = np.log(2 * len(problem["domains"]) / problem["delta"])
    beta = problem["b"] + r * np.sqrt(2 * (gain + 1 + confidence))
    return ((mean - beta * deviation) * domain["units"]).T


def solve(problem):
    latency = cost = np.zeros(())
    for domain in problem["domains"]:
        own_latency, own_cost = bounds(problem, domain)
        latency, cost = np.add.outer(latency, own_latency), np.add.outer(cost, own_cost)
    passes = latency <= problem["slaMs"]
    best = np.where(passes, cost, np.inf).argmin() if passes.any() else latency.argmin()
    return [int(pick) for pick in np.unravel_index(best, latency.shape)]


print(json.dumps(sklearn.__version__), flush=True)
for line in sys.stdin:
    request = json.loads(line)
    start = time.process_time_ns()
    picks = solve(request)
    print(json.dumps({"picks": picks, "cpu": time.process_time_ns() - start}), flush=True)
