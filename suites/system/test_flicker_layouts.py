"""Known waveforms in seeded random layouts: each is read rightly or refused, and none is misread.

PIXELRIG_LAYOUTS=5000 tries more of them.
"""

import json
import math
import os
import random
import re
from dataclasses import dataclass

from pytest import approx

from support import pixelrig

CASES = int(os.environ.get("PIXELRIG_LAYOUTS", 400))
BATCH = 200
SHAPES = {
    "sine": lambda phase: math.sin(2 * math.pi * phase),
    "square": lambda phase: 1 if phase < 0.3 else -1,
    "ringing": lambda phase: math.exp(-((phase - 0.5) / 0.1) ** 2) * math.sin(18 * math.pi * (phase - 0.5)) / 0.93,
}
SYMBOLS = {1: ["s", "sec", "S"], 1e-3: ["ms", "mS", "msec"], 1e-6: ["us", "µs", "μs", "uS", "usec"], 1e-9: ["ns"]}


@dataclass
class Language:
    time: str
    light: str
    rate: str
    units: tuple[str, str, str, str]  # s, ms, us, ns
    code_page: str


LANGUAGES = [
    Language("Time", "Light", "Sample Rate", ("seconds", "milliseconds", "microseconds", "nanoseconds"), "cp1252"),
    Language("time", "light", "Sampling frequency", ("secs", "millis", "micros", "nanos"), "cp850"),
    Language("Zeit", "Helligkeit", "Abtastrate", ("Sekunden", "Millisekunden", "Mikrosekunden", "Nanosekunden"),
             "cp1252"),
    Language("Temps", "Lumière", "Fréquence d'échantillonnage",
             ("secondes", "millisecondes", "microsecondes", "nanosecondes"), "cp1252"),
    Language("Tiempo", "Luz", "Frecuencia de muestreo",
             ("segundos", "milisegundos", "microsegundos", "nanosegundos"), "cp1252"),
    Language("Время", "Свет", "Частота дискретизации", ("с", "мс", "мкс", "нс"), "cp1251"),
    Language("时间", "亮度", "采样率", ("秒", "毫秒", "微秒", "纳秒"), "gbk"),
    Language("時間", "明るさ", "サンプリング周波数", ("秒", "ミリ秒", "マイクロ秒", "ナノ秒"), "cp932"),
    Language("시간", "밝기", "샘플링 속도", ("초", "밀리초", "마이크로초", "나노초"), "cp949"),
    Language("זמן", "אור", "Sample Rate", ("שניות", "מילישניות", "מיקרושניות", "ns"), "utf-8"),
    Language("Thời gian", "Ánh sáng", "Sample Rate", ("giây", "mili giây", "micrô giây", "ns"), "utf-8"),
]
NOTES = ["Desk lamp", "# exported 2024-01-31 12:00:00", "Model{0}DSO1234", "Time Scale (s/DIV){0}0.005",
         "Trigger time{0}12:00:01", "#timebase=4000000(ns)", "Vertical Offset{0}-0.5{0}V", "Baud rate: 115200"]


def may_be_decimals(number):
    """Among whole numbers, nothing tells 250.000 with three decimals from a quarter of a million."""
    return bool(re.fullmatch(r"0|-?\d{1,3}[.,]\d{3}", number))


class Capture:
    """One file's contents, and what it holds."""

    def __init__(self, seed):
        self.chance = pick = random.Random(seed)
        self.rate = pick.choice([2000, 8000, 10_000, 44_100, 250_000, 1_000_000])
        period = pick.uniform(120, 200)
        self.hz, self.depth, shape = self.rate / period, pick.uniform(0.1, 0.8), pick.choice(list(SHAPES))
        self.language = pick.choice(LANGUAGES)
        self.separator = pick.choice([",", ",", ", ", ";", "\t", " ", "|"])
        if self.separator == " ":  # no cell may then hold a space
            words = self.language
            time, light, *units = (word.replace(" ", "_") for word in (words.time, words.light, *words.units))
            self.language = Language(time, light, words.rate, tuple(units), words.code_page)
        self.mark = "," if pick.random() < (0.05 if "," in self.separator else 0.4) else "."
        self.quoted = self.separator != " " and pick.random() < 0.2
        self.grouped = pick.random() < 0.1 and (self.quoted or "," not in self.separator)
        level, decimals = pick.choice([(1, 4), (500, 0), (2500, 1)])
        self.whole = decimals == 0
        start = pick.random()
        values = [self.number(level * (1 + self.depth * SHAPES[shape]((start + i / period) % 1)), decimals)
                  for i in range(int(period * pick.uniform(3.5, 5)))]
        self.stated = True
        head, rows = self.with_times(values) if pick.random() < 0.7 else self.with_rate(values)
        notes = [note.format(self.separator) for note in pick.sample(NOTES, pick.randrange(3))]
        lines = notes + [line if isinstance(line, str) else self.join(line) for line in head + rows]
        text = pick.choice(["\n", "\r\n", "\r"]).join(lines) + pick.choice(["", "\n"])
        encoding = pick.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32",
                                self.language.code_page])
        self.contents = text.encode(encoding, errors="replace")

    def number(self, value, decimals):
        text = f"{value:{',' if self.grouped else ''}.{decimals}f}"
        return text if self.mark == "." else text.translate(str.maketrans(",.", ".,"))

    def join(self, cells):
        return self.separator.join(f'"{cell}"' if self.quoted else cell for cell in cells)

    def with_times(self, values):
        pick, words = self.chance, self.language
        unit_s = pick.choice(list(SYMBOLS))
        symbol = pick.choice(SYMBOLS[unit_s])
        unit = pick.choice([symbol, words.units[list(SYMBOLS).index(unit_s)]])
        decimals = max(0, math.ceil(math.log10(self.rate * unit_s)) + pick.choice([0, 1, 3]))
        first = pick.choice([0, -len(values) // 2, 12_345])
        times = [self.number((first + i) / self.rate / unit_s, decimals) for i in range(len(values))]
        head, titles = [], [words.time, words.light]
        place = pick.choice(["title", "title", "row", "setting", "remark", "suffix", "cell", "label", "nowhere"])
        columns = [[times], [values]]
        if place == "title":
            forms = ["{} ({})", "{} [{}]", "{}/{}", "{}_{}", "{}({})"] + ["{} in {}"] * (self.separator != " ")
            titles[0] = pick.choice(forms).format(words.time, unit)
        elif place in ("setting", "remark"):
            head = [["Horizontal Units", symbol] if place == "setting" else f"# {words.time} ({unit})"]
        elif place == "suffix":
            columns[0] = [[time + symbol for time in times]]
        elif place == "cell":
            columns[0].append([symbol] * len(times))
        elif place == "label":
            sign = pick.choice([":", "=", ": "])
            columns = [[[f"{words.time}_{unit}{sign}{time}" for time in times]],
                       [[f"{words.light}{sign}{value}" for value in values]]]
        self.stated = place != "nowhere"
        self.ambiguous = self.grouped and decimals == 0 and self.whole and all(map(may_be_decimals, times))
        order = pick.choice([[0, 1], [0, 1], [1, 0]])
        if place in ("title", "row") and pick.random() < 0.3:
            titles.append(pick.choice(["year", "id", "Channel"]))
            columns.append([[pick.choice(["2", "2024"])] * len(times)])
            order.insert(pick.randrange(3), 2)
        if place not in ("cell", "label") and (place in ("title", "row") or pick.random() < 0.6):
            head.append([titles[i] for i in order])
        if place == "row":
            form = pick.choice(["{}", "({})", "[{}]"])
            head.append([form.format((unit, "V", "-")[i]) for i in order])
        return head, [list(row) for row in zip(*(column for i in order for column in columns[i]))]

    def with_rate(self, values):
        pick = self.chance
        number, unit = pick.choice([
            (str(self.rate), "Hz"), (f"{self.rate:,}".replace(",", "." if self.mark == "," else ","), "Hz"),
            (f"{self.rate:,}".replace(",", pick.choice(" '\u00a0")), "S/s"), (f"{self.rate:e}", "Sa/s"),
            (f"{self.rate / 1e3:g}".replace(".", self.mark), pick.choice(["kHz", "kS/s", "ksps"])),
            (f"{self.rate / 1e3:g}\u00d710\u00b3", "Hz"),
            (re.sub(r"(?<=\d)(?=(\d\d)*\d{3}$)", ",", str(self.rate)), "Hz"),
            (f"{self.rate / 1e6:g}", "MHz"), (f"{1e6 / self.rate:.4f}", "us"), (f"{1 / self.rate:e}", "s")])
        self.ambiguous = unit == "Hz" and self.whole and self.rate >= 200_000 and may_be_decimals(number)
        key = "Sample Interval" if unit in ("us", "s") else self.language.rate
        head = [pick.choice([f"{key}: {number} {unit}", f"# {key} = {number}{unit}", [key, number, unit],
                             [f"{key} ({unit})", number]])]
        numbered = pick.random() < 0.3
        if pick.random() < 0.5:
            head.append(["index"] * numbered + [self.language.light])
        return head, [[str(i)] * numbered + [value] for i, value in enumerate(values)]


def is_right(found, capture):
    return (found["sample_rate_hz"] == approx(capture.rate, rel=2e-3) and
            found["refresh_hz"] == approx(capture.hz, rel=5e-3) and
            found["percent_flicker"] == approx(100 * capture.depth, rel=0.05))


def test_each_layout_is_read_rightly_or_refused_and_none_is_misread(tmp_path):
    misread, refused, stated, ambiguous = [], [], 0, 0
    for first in range(0, CASES, BATCH):
        captures = {tmp_path / f"{seed}.csv": Capture(seed) for seed in range(first, first + BATCH)}
        for path, capture in captures.items():
            path.write_bytes(capture.contents)
        done = pixelrig("flicker", *captures, "--json", expect=None, sanitized=first == 0)
        assert done.returncode in (0, 2, 3), done.stderr
        for (path, capture), found in zip(captures.items(), json.loads(done.stdout), strict=True):
            stated += capture.stated
            if "error" in found:
                assert found["error"].startswith(f"{path}:") and ";" in found["error"], found
                refused += [found["error"]] * capture.stated
            elif not capture.stated:  # no reader can know the unit, so it must say that it assumed one
                assert "assumed" in found["time_base"] and "assumed" in found["warnings"], found
            elif capture.ambiguous and not is_right(found, capture):
                assert "assumed to be" in found["warnings"], found
                ambiguous += 1
            elif not is_right(found, capture):
                misread.append((path.name, capture.rate, capture.hz, capture.depth, found))
    print(f"{CASES} layouts, {stated} with a time base: {len(refused)} refused, {len(misread)} misread, "
          f"{ambiguous} with two readings and a warning")
    assert not misread
    assert len(refused) <= 0.06 * stated, refused
