"""loebel2007: stepping, editing, short trials and scaling."""

import tracemalloc

import loebel2007_textbook
from brian2 import Hz, ms, second
from harness import Row, best_of, cpu_seconds, textbook

import a1models as a1

EDIT = "dx/dt = (1 - x)/tau_rec - gain*U*x*E : 1"


def trial(model, duration):
    return lambda: model.run(model.tone(8, 4 * Hz), duration, mode="standalone").rates


def megabytes(function):
    """Python's peak. The binary holds one chunk, whatever the duration."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows():
    plain = textbook(loebel2007_textbook.network, 0.2)
    model = a1.load("loebel2007")
    cold = cpu_seconds(trial(model, 200 * ms))

    def edit():
        return model.with_equations("excitatory", EDIT, gain=0.9)

    editing = cpu_seconds(lambda: trial(edit(), 200 * ms)())
    published, edited = best_of(7, trial(model, 5 * second), trial(edit(), 5 * second))
    (short,) = best_of(20, trial(model, 200 * ms))
    tones = [model.tone(8, 4 * Hz)] * 50
    (many,) = best_of(3, lambda: [each.rates for each in model.run_many(tones, 200 * ms)])

    brian = "textbook Brian2"
    yield Row(
        "warm run, per simulated second",
        published / 5,
        "s",
        brian,
        plain.per_second,
        "at least 250",
        True,
    )
    yield Row(
        "the same with an edited equation",
        edited / 5,
        "s",
        "published",
        published / 5,
        "at most 1.2",
    )
    yield Row(
        "an edit, until its result",
        editing,
        "s",
        "cold textbook build",
        plain.build,
        "at most 0.25",
    )
    yield Row(
        "an empty cache, until the first result", cold, "s", "cold textbook build", plain.build
    )
    yield Row("warm 200 ms trial, call to DataFrame", 1e3 * short, "ms")
    yield Row("the same within `run_many`", 1e3 * many / len(tones), "ms")

    base = trial(model, 2 * second)
    larger = {
        "neurons": trial(model.with_parameters(N_E=1000, N_I=1000), 2 * second),
        "duration": trial(model, 20 * second),
    }
    for name, tenfold in larger.items():
        once, ten_times = best_of(3, base, tenfold)
        yield Row(f"ten times the {name}: time", ten_times, "s", "a 2 s run", once, "at most 12")
        yield Row(
            f"ten times the {name}: memory",
            megabytes(tenfold),
            "MB",
            "a 2 s run",
            megabytes(base),
            "at most 12",
        )
