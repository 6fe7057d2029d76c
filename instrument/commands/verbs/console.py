"""Verbs that steer the console itself."""

from instrument.commands.arguments import FilePath, Keyword, Named, Number, Setting, Text
from instrument.commands.phrases import Maybe
from instrument.commands.registry import verb
from instrument.errors import LabError
from instrument.lab.clock import Procedure, Stopped
from instrument.lab.lab import Lab
from instrument.lab.parameters import written
from instrument.lab.reply import Reply

TOPIC = "console"

SLOWEST, FASTEST = 0.01, 100_000.0
_LONGEST_WAIT = 1e7


@verb("bench", Maybe(Named("name", "bench", "an instrument")), example="bench lc")
def bench(lab: Lab, name: str | None = None) -> Reply:
    """Go to a bench, or list the benches.

    Each keeps its settings while you are away, and all share the datasets.
    """
    if name is None:
        rows = [{"name": name, "title": bench.title} for name, bench in lab.bench_types.items()]
        return Reply(f"You are at the {lab.bench.name} bench.", rows, {"name": "bench", "title": "instrument"})
    if name != lab.bench.name:
        lab.check_idle("leave the bench")
        lab.question, lab.single_keys = None, False
        lab.choose_bench(name)
    return Reply(f"{name}: {lab.bench.title}.")


@verb("set", Named("name", "parameter", "a parameter"), Setting("value"), example="set tbs 5")
def set_parameter(lab: Lab, name: str, value: str) -> Reply:
    """Change a parameter of the bench.

    The value is in the parameter's unit, unless another follows it.
    """
    parameters = lab.bench.parameters
    parameters.check_unlocked(name)
    parsed = parameters.declared[name].parse(value)
    lab.bench.check(name, parsed)
    parameters.set(name, parsed)
    unit = parameters.declared[name].unit
    return Reply(f"{name} = {written(parsed)} {unit}".strip(), [{"name": name, "value": parsed, "unit": unit}])


@verb(
    "parameters",
    Maybe(Named("name", "parameter", "one parameter")),
    example="parameters iteg",
    aliases=["param", "show"],
    at_once=True,
    passive=True,
)
def show_parameters(lab: Lab, name: str | None = None) -> Reply:
    """List the bench's parameters, with their units and ranges."""
    rows = [row for row in lab.bench.parameters.rows() if name in (None, row["name"])]
    columns = {"name": "parameter", "text": "value", "unit": "unit", "range": "range"}
    return Reply(rows[0]["help"] if name else "", rows, columns)


@verb("unlock", at_once=True)
def unlock(lab: Lab) -> Reply:
    """Let parameters change during a run.

    At the boxcar bench the lock outlasts the run, and this releases it.
    """
    return lab.bench.unlock()


@verb(
    "speed",
    Maybe(Number("factor", "bench seconds to a real second", shown="X", low=SLOWEST, high=FASTEST)),
    example="speed 60",
    at_once=True,
    passive=True,
)
def speed(lab: Lab, factor: float | None = None) -> Reply:
    """Pace the bench's clock.

    No number depends on it, and `labtty run` always goes flat out.
    """
    lab.speed = factor or lab.speed
    return Reply(f"The clock runs at {lab.speed:g}× real time.", [{"speed": lab.speed}])


@verb(
    "wait",
    Maybe(Number("seconds", "how long; s, min or h may follow", shown="TIME", unit="s", low=0, high=_LONGEST_WAIT)),
    example="wait 2 min",
)
def wait(lab: Lab, seconds: float | None = None) -> Procedure[Reply]:
    """Wait for the run to end, or for a time."""
    try:
        if seconds is not None:
            yield seconds
        while seconds is None and lab.clock.runs:
            yield min(task.due for task in lab.clock.runs) - lab.clock.now
    except Stopped:
        pass
    return Reply()


@verb("stop", at_once=True)
def stop(lab: Lab) -> Reply:
    """End the run, the command or method in progress, the dialogue or the tour, and keep the data.

    Esc sends it.
    """
    tasks, question, paused, tour = list(lab.clock.tasks), lab.question, lab.paused, lab.tour
    if tour and not (question or paused):
        tour.leave()
        lab.clock.stop(tasks)
        return Reply("Left the tour. `tour` begins it again.")
    lab.clock.stop(tasks)
    lab.question = None
    if question or tasks:
        return Reply((question.unfinished or "Left the dialogue.") if question else "")
    lab.paused = None
    return Reply("Left the paused method." if paused else "Nothing is running.")


@verb("keys", Maybe(Keyword("on", "off", key="state")), example="keys on", at_once=True)
def keys(lab: Lab, state: str = "on") -> Reply:
    """Work the bench by single keys, as its first operators did.

    In a script or at the plain prompt, a line of one character is then a key.
    """
    keymap = lab.bench.keymap()
    if state == "on" and keymap is None:
        raise LabError(f"The {lab.bench.name} bench has no single keys. Its verbs are under `help`.")
    lab.single_keys = state == "on"
    if keymap is None or not lab.single_keys:
        return Reply()
    return Reply("  ".join(f"{key.upper()} {word}" for key, (_, word) in keymap.keys.items()))


@verb("reply", Maybe(Text("text", "the answer")), example="reply 10")
def reply(lab: Lab, text: str = "") -> Procedure[Reply]:
    """Answer the question that stands.

    While one does, any other line but `stop`, `detach` and `quit` is taken as the answer.
    """
    question = lab.question
    if question is None:
        raise LabError("No question is waiting for an answer.")
    lab.question = None
    try:
        outcome = question.answer(text)
    except LabError:
        lab.question = question
        raise
    return outcome if isinstance(outcome, Reply) else (yield from outcome)


@verb("note", Text("text", "anything worth remembering"), example="note new column today", at_once=True, passive=True)
def note(lab: Lab, text: str) -> Reply:
    """Write a remark in the journal, which is a bookmark in its replay."""
    return Reply()


@verb(
    "journal",
    Maybe(FilePath("place", "a folder, or a new .lts file")),
    example="journal",
    at_once=True,
    passive=True,
)
def journal(lab: Lab, place: str | None = None) -> Reply:
    """Tell where the session is recorded, or record it in another place.

    The new file holds the session from its start, with all that a full disk could not take. The old one stays as it is.
    """
    return lab.operator.journal(place)


@verb("detach", at_once=True, passive=True)
def detach(lab: Lab) -> Reply:
    """Leave the console, and let the bench go on.

    `labtty attach` returns to it.
    """
    if not lab.detachable:
        raise LabError("This bench cannot outlive its console. One that `labtty` starts at a terminal can.")
    lab.detaching = True
    return Reply()


@verb("quit", aliases=["exit"], at_once=True)
def quit_console(lab: Lab) -> Reply:
    """Leave the console. A run is stopped, and the journal keeps everything.

    Typed in mid-run, it first asks whether to stop or to `detach`.
    """
    lab.clock.stop(list(lab.clock.tasks))
    lab.quitting = True
    return Reply()
