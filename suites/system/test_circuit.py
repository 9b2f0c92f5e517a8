"""The circuit in fixtures/rig/ against rig/wiring/, which the bench and the drivers follow."""

import random
import re
import sys
from collections import Counter

import pytest
from constants import constants
from gates import Logic
from support import PROGRAM, ROOT

sys.path.insert(0, str(ROOT / "fixtures/rig/draw"))
from circuit import read_rig, value_of  # noqa: E402
from draw import drawings  # noqa: E402

SHEETS, SHROUD = read_rig()
PARTS = {part.reference: part for sheet in SHEETS for part in sheet.parts}

# From MISO settling until the adapter may sample it: R4 into 10 pF, and the FT2232H's set-up time.
MISO_SETUP_NS = 5 + 11


@pytest.fixture(scope="module")
def c():
    return constants("wiring/frame.h", "wiring/touch_stand_in.h")


class Bus:
    """The adapter's end: it clocks frames as the MPSSE does in mode 0."""

    def __init__(self, hz, delay_share):
        self.logic = Logic(list(PARTS.values()), delay_share)
        self.half_ns = 0.5e9 / hz
        self.pins(PIN_STREAM_N=1, PIN_ARM_N=1, LIGHT_ALLOWED=1)
        self.pins(PIN_STREAM_N=0, PIN_ARM_N=0, PIN_ARM=1)

    def pins(self, **levels):
        for net, level in levels.items():
            self.logic.set(net, level)
        self.logic.run(500)

    def frame(self, word, control, pause_ns=0):
        answer = 0
        for bit in f"{word:016b}{control:016b}":
            self.logic.set("PIN_MOSI", int(bit))
            self.logic.run(self.half_ns - MISO_SETUP_NS)
            answer = answer << 1 | self.logic.levels["MISO"]
            self.logic.run(MISO_SETUP_NS)
            self.logic.set("PIN_SCK", 1)
            self.logic.run(self.half_ns)
            self.logic.set("PIN_SCK", 0)
        self.logic.run(pause_ns)
        return divmod(answer, 0x10000)

    def high(self, prefix):
        return {net for net, level in self.logic.levels.items() if level and net.startswith(prefix)}


@pytest.fixture(params=["slowest", "fastest", 1, 2])
def bus(request, c):
    """Every part at its longest delay, at a third of it, or each anywhere between."""
    chance = random.Random(request.param)
    share = {"slowest": 1, "fastest": 1 / 3}.get(request.param)
    return Bus(c["FRAME_SCK_HZ"], lambda: share or chance.uniform(1 / 3, 1))


def test_each_chip_gets_its_word_and_no_other_is_disturbed(bus, c):
    chips = {name[5:]: code for name, code in c.items() if re.fullmatch("CHIP_(?!NONE|COUNT).*", name)}
    logic, start, chance = bus.logic, bus.logic.now, random.Random(0)
    words = {name: chance.getrandbits(16) for name in chips}
    for word, code in zip([0, *words.values(), 0], [*chips.values(), 0, 0]):
        bus.frame(word, code, chance.choice([0, 6000]))
    for name, word in words.items():
        (fall,), (rise,) = (logic.edges(f"SELECT_{name}", level, start) for level in (0, 1))
        clocks = [time for time in logic.edges("CHIP_SCK", 1) if fall < time < rise]
        for shift_ns in (-15, 10):  # the MCP4922's data set-up and hold
            assert "".join(str(logic.level_at("CHIP_DATA", t + shift_ns)) for t in clocks) == (
                f"{word:016b}")
        assert clocks[0] - fall >= 60 and rise - clocks[-1] >= 100  # the MCP4251's
        assert all(not fall - 40 < time < fall + 40 for time, _ in logic.history["CHIP_SCK"])


def test_the_control_word_acts_bit_for_bit_and_only_while_armed(bus, c):
    named = {name: mask for name, mask in c.items()
             if name.startswith("CONTROL_") and name not in ("CONTROL_CHIP", "CONTROL_LIGHTS")}
    named.update({f"CONTROL_CONTACT_{i}": c["CONTROL_CONTACT_0"] << i
                  for i in range(c["CONTACT_COUNT"])})
    for name, mask in named.items():
        bus.frame(0, mask, 100)
        assert bus.high("CONTROL_") - {"CONTROL_CARRY"} == {name}
    bus.frame(0, c["CONTROL_LIGHTS"], 100)
    lights = ("EMITTER_ON", "LASER_ON", "LAMP_ON")
    for allowed, arm, arm_n in ((1, 1, 0), (0, 1, 0), (1, 1, 1), (1, 0, 0)):
        bus.pins(LIGHT_ALLOWED=allowed, PIN_ARM=arm, PIN_ARM_N=arm_n)
        assert {bus.logic.levels[net] for net in lights} == {allowed and arm and not arm_n}


def test_a_cell_word_reaches_its_lines(bus, c):
    lines = {c["CELL_RED"]: "CELL_RED", c["CELL_AUX"]: "CELL_AUX",
             1 << c["CELL_GAIN_SHIFT"]: "CELL_GAIN0", 2 << c["CELL_GAIN_SHIFT"]: "CELL_GAIN1",
             c["CELL_COLUMN"] + 1 >> 1: "DETECTOR_A4", 1 << c["CELL_ROW_SHIFT"]: "DETECTOR_A5"}
    for word, net in lines.items():
        bus.frame(word, c["CHIP_DETECTOR"])
        bus.frame(word, c["CHIP_DETECTOR"])
        assert bus.high("CELL_") | bus.high("DETECTOR_A") == {net}


def conversions(bus):
    answers = []
    for code in (0xaaa, 0x555, 0xfff):
        bus.logic.chips["U37"].held["code"] = code
        answers.append(bus.frame(0, 0)[0] == code)
    return all(answers)


def test_the_conversion_and_the_flags_come_back(bus, c):
    assert conversions(bus)
    for flag in ("STATUS_LINK_HIGH", "STATUS_CUT_OFF"):
        bus.pins(**{flag: 1})
        assert bus.frame(0, 0)[1] == c[flag]
        bus.pins(**{flag: 0})
    bus.pins(PIN_STREAM_N=1)
    assert bus.frame(0, 0) == (0xffff, 0xffff)


def test_the_clock_limit_is_where_miso_comes_too_late(c):
    assert conversions(Bus(c["FRAME_MOST_SCK_HZ"], lambda: 1))
    assert not conversions(Bus(1.05 * c["FRAME_MOST_SCK_HZ"], lambda: 1))


def test_the_timebase_counter_is_never_caught_between_two_counts(c):
    """Its longest ripple, from all ones to zero, is moved across the moment of capture."""
    assert PARTS["X1"].job == f"{2 * c['TIMEBASE_HZ'] / 1e6:g} MHz"
    seen = set()
    for offset_ns in range(2100, 2900, 20):
        bus = Bus(c["FRAME_SCK_HZ"], lambda: 1)
        for reference, count in (("U22", 0xfff), ("U23", 0xfff)):
            bus.logic.chips[reference].held["count"] = count
        bus.pins(TICK=1)
        bus.logic.evaluate(bus.logic.chips["U22"])
        bus.logic.run(500)
        bus.logic.set("TICK", 0, offset_ns)
        bus.logic.set("TICK", 1, offset_ns + 500)
        seen.add(bus.frame(0, 0)[1])
        assert bus.frame(0, 0)[1] == 0
    assert seen == {c["STATUS_TIMEBASE"], 0}


def test_the_adapter_and_the_loop_backs_are_on_their_pins(c):
    assert PARTS["U1"].nets() == {"GND": "GND"} | {
        f"{'A' if 'ISP' in name else 'B'}D{mask.bit_length() - 1}": name
        for name, mask in c.items() if name.startswith("PIN_")}
    inputs = {net: int(pin[1:]) for pin, net in PARTS["U34"].nets().items() if "LOOPBACK" in net}
    header = (ROOT / "rig/wiring/frame.h").read_text()
    assert inputs == {name: c[name] for name in re.findall(r"^    (LOOPBACK_\w+),", header, re.M)}


def test_the_analog_values_give_the_constants(c):
    def v(reference):
        return value_of(PARTS[reference].job)

    def near(value):
        return pytest.approx(value, rel=0.03)

    bench = dict(re.findall(r"#define (\w+) ([\d.]+)\s",
                            (ROOT / "rig/bench/rig/detector.c").read_text()))
    reference_v = c["ADC_REFERENCE_V"]
    assert [v("R10") * v("C3"), v("R15") * v("C4")] == near([c["DETECTOR_POLE_S"]] * 2)
    ladder = [v(f"R{i}") for i in (11, 12, 13, 14)]
    assert [sum(ladder) / sum(ladder[i:]) for i in range(4)] == near([1, 4, 16, 64])
    assert reference_v * v("R17") / (v("R16") + v("R17")) == near(float(bench["OFFSET_V"]))
    assert 0.47 * v("R5") * v("C2") == near(c["CUT_OFF_S"])
    gain = 1 + v("R32") / v("R33")
    assert gain * reference_v == near(c["SUPPLY_FULL_SCALE_V"])
    lower = 1 / (1 / v("R31") + 1 / 500e3)  # beside a DAC channel that is shut down
    assert gain * reference_v * lower / (lower + v("R30")) == near(c["SUPPLY_DEFAULT_V"])
    for upper, lower in (("R36", "R37"), ("R46", "R47"), ("R49", "R50")):
        assert 1 + v(upper) / v(lower) == c["LOOPBACK_DIVIDER"]
    assert v("C10") == near(c["TOUCH_PLATE_FARAD"])
    for reference, name in (("U70", "PLATE"), ("U71", "PLATE"), ("U72", "CONTACT")):
        code = PARTS[reference].type[-3:]
        assert int(code[:2]) * 10 ** int(code[2]) == c[f"TOUCH_{name}_POT_OHM"]


def test_no_input_is_open_and_no_net_is_loose_or_driven_twice():
    pins = [(part, pin) for whole in PARTS.values() for part in whole.copies() for pin in part.pins]
    assert [(part.reference, pin.name) for part, pin in pins if not pin.output and not pin.net] == []
    ends = Counter(pin.net for _, pin in pins if pin.net)
    assert [net for net, count in ends.items() if count < 2] == []
    drivers = Counter(pin.net for part, pin in pins
                      if pin.net and pin.output and re.match("74|opa|mcp49|ad", part.type))
    assert max(drivers.values()) == 1


def test_a_cell_has_room_for_its_parts():
    inner = SHROUD["pitch"] - SHROUD["wall"]
    assert 2 * SHROUD["photodiode"][1] + SHROUD["aperture"] < inner
    assert SHROUD["aperture"] + SHROUD["emitter"][0] < inner / 2
    assert max(SHROUD["switch"]) < SHROUD["pitch"] - SHROUD["aperture"]


def test_the_supplies_stay_within_their_loads_ratings(c):
    def corners(reference_v, upper, lower, bias_a):
        """A regulator's least and greatest output, with 1% resistors."""
        high, low = value_of(PARTS[upper].job), value_of(PARTS[lower].job)
        return (reference_v[0] * (1 + 0.99 * high / (1.01 * low)),
                reference_v[1] * (1 + 1.01 * high / (0.99 * low)) + bias_a * 1.01 * high)

    least_v, most_v = corners((1.225, 1.27), "R39", "R38", 100e-6)
    assert c["SUPPLY_DEFAULT_V"] < least_v and most_v < 5.5
    least_v, most_v = corners((2.483, 2.507), "R51", "R52", 4e-6)
    assert 5.5 < least_v and most_v < 6.0  # the crowbar: an AVR's working limit, and its absolute one


def test_no_switch_has_a_floating_photodiode_below_its_supply():
    cathodes = {copy.nets()["K"] for part in PARTS.values() if part.type == "photodiode" for copy in part.copies()}
    switches = [copy.nets() for part in PARTS.values() if part.type.startswith("74") for copy in part.copies()
                if cathodes & set(copy.nets().values())]
    assert switches and all(nets.get("VEE") == "V5_MINUS" for nets in switches)


def test_channel_a_is_the_serial_port_except_while_it_programs(bus):
    sender, receiver = PARTS["U57"].nets(), PARTS["U59"].nets()
    assert (sender["A4"], PARTS["R55"].nets()["2"]) == (PARTS["U1"].nets()["AD0"], PARTS["U1"].nets()["AD1"])
    for reset_n in (1, 0):
        bus.pins(PIN_ISP_RESET_N=reset_n)
        assert [bus.logic.levels[net] for net in (sender["OE4_N"], receiver["OE_N"], sender["OE1_N"])] == [
            1 - reset_n, 1 - reset_n, reset_n]


def test_the_parts_that_messages_name_exist():
    sources = [*ROOT.glob("rig/doctor/*.c"), ROOT / "rig/ftdi/avrdude.c",
               *(ROOT / "rig/instruments" / name for name in ("timebase_check.c", "loopback.c"))]
    said = " ".join(re.findall(r'"(.*?)"', "".join(path.read_text() for path in sources)))
    named = set(re.findall(r"\b(?:U|R|C|X|Q|J|RN)\d+\b", said))
    assert len(named) > 20 and named <= set(PARTS)


def test_the_drawings_are_current_and_the_hook_ups_use_the_connectors():
    made = drawings(PROGRAM)
    stale = [str(path) for path, text in made.items() if not path.exists() or path.read_text() != text]
    assert stale == [], "run `make drawings`"
    wires = re.findall(r"^(J\d+)\.(\d+) +(\w+)", "".join(made.values()), re.MULTILINE)
    assert wires and all(PARTS[name].nets()[pin] == net for name, pin, net in wires)
