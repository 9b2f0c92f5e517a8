"""The ATmega328P's timers, set at random, against avr8js. docs/reference/mcus.md lists where the two differ."""

import json
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path

import avr
import pytest
from support import BUILD

AVR8JS = BUILD / "avr8js/node_modules/avr8js"
CASES = 60
CYCLES = 80_000
PINS = {0: ("PD6", "PD5"), 1: ("PB1", "PB2"), 2: ("PB3", "PD3")}
DIVIDERS = {0: [1, 8, 64], 1: [1, 8], 2: [1, 8, 32]}
NARROW = {0: ("plain", 255), 1: ("dual", 255), 2: ("plain", "A"), 3: ("fast", 255), 5: ("dual", "A"), 7: ("fast", "A")}
WIDE = {1: ("dual", 255), 2: ("dual", 511), 3: ("dual", 1023), 4: ("plain", "A"), 5: ("fast", 255), 6: ("fast", 511),
        7: ("fast", 1023), 8: ("dual", "I"), 9: ("dual", "A"), 10: ("dual", "I"), 11: ("dual", "A"),
        12: ("plain", "I"), 14: ("fast", "I"), 15: ("fast", "A")}
TOGGLE, CLEAR, SET = 1, 2, 3


@dataclass
class Case:
    timer: int
    shape: str
    divider: int
    outputs: list[int]
    body: str


def random_case(seed):
    """A mode, a clock and both outputs; in a PWM mode, B's value changes after the first overflow."""
    pick = random.Random(seed)
    n = pick.choice([0, 1, 1, 2])
    mode, (shape, top_from) = pick.choice(list((WIDE if n == 1 else NARROW).items()))
    clock = pick.randrange(len(DIVIDERS[n]))
    top = top_from if isinstance(top_from, int) else pick.randint(40, 900 if n == 1 else 255)
    a, b, later = (pick.randint(1, top - 1) for _ in range(3))
    outputs = [TOGGLE if shape == "plain" else pick.choice([CLEAR, SET]) for _ in "AB"]
    if top_from == "A":
        a, outputs[0] = top, TOGGLE
    body = f"""DDRB = 0x0e; DDRD = 0x68; OCR{n}A = {a}; OCR{n}B = {b};
        TCCR{n}A = {outputs[0] << 6 | outputs[1] << 4 | mode & 3}; TCCR{n}B = {mode >> 2 << 3}; ICR1 = {top};
        GTCCR = 3; TCCR{n}B = {mode >> 2 << 3 | clock + 1};"""
    if shape != "plain":
        body += f"while (!(TIFR{n} & 1)) {{}} OCR{n}B = {later};"
    return Case(n, shape, DIVIDERS[n][clock], outputs, body)


def in_avr8js(folders):
    for folder in folders:
        subprocess.run(["avr-objcopy", "-O", "binary", folder / "image.elf", folder / "image.bin"], check=True)
    done = subprocess.run(["node", Path(__file__).with_name("avr8js_edges.js"), AVR8JS, str(CYCLES),
                           *(folder / "image.bin" for folder in folders)], capture_output=True, check=True)
    return json.loads(done.stdout)


def lags(case, output, ours, theirs):
    """How much later each edge is here, less the tick by which avr8js makes a compare match early."""
    assert len(ours) >= 2 and abs(len(ours) - len(theirs)) <= 1, case
    for (cycle, level), (their_cycle, their_level) in zip(ours, theirs):
        assert level == their_level, case
        at_bottom = case.shape == "fast" and output != TOGGLE and level == (output == CLEAR)
        yield cycle - their_cycle - (0 if at_bottom else case.divider)


@pytest.mark.skipif(not AVR8JS.exists(), reason="npm could not fetch avr8js; see `make avr8js`")
def test_every_edge_agrees(tmp_path):
    cases = [random_case(seed) for seed in range(CASES)]
    folders = [tmp_path / str(seed) for seed in range(CASES)]
    traces = []
    for case, folder in zip(cases, folders):
        folder.mkdir()
        traces.append(avr.run(folder, "atmega328p", case.body, f"{CYCLES / avr.HZ} s"))
    for case, trace, theirs in zip(cases, traces, in_avr8js(folders), strict=True):
        found = {lag for pin, output in zip(PINS[case.timer], case.outputs)
                 for lag in lags(case, output, trace.pins[pin][1:], theirs[pin])}
        # avr8js restarts its prescaler with the timer, where the chip's runs freely: 4 cycles here at most.
        assert len(found) == 1 and -4 <= min(found) <= 0, (case, found)


@pytest.mark.parametrize("control, compare, high, period", [
    (0x83, 0, 1, 256), (0x83, 255, 256, 256), (0x81, 0, 0, 510), (0x81, 255, 510, 510),
], ids=["fast-bottom", "fast-top", "phase-correct-bottom", "phase-correct-top"])
def test_extreme_compare_values_follow_the_datasheet(tmp_path, control, compare, high, period):
    trace = avr.run(tmp_path, "atmega328p", f"DDRD = 0x40; OCR0A = {compare}; TCCR0A = {control}; TCCR0B = 1")
    levels = [[level for at, level in trace.pins["PD6"] if at <= cycle][-1] for cycle in range(2000, 2000 + period)]
    assert sum(levels) == high
