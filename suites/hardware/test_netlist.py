"""The schematics, as KiCad's own netlist gives them, against the datasheets and the program's headers."""

import re
from pathlib import Path

import pytest
import rules
import yaml
from circuit import value_of
from design import (BOARDS, C, CABLES, CHANNEL_A_PINS, DATASHEETS, NETLISTS, OUT, PARTS, RAILS, SHUNTS, SOURCE,
                    STREAM_PINS, TO_THE_BOARD, datasheet_pins, figure, kind, resistors, units, with_adapter,
                    with_nets_swapped)
from netlist import children, parse, text_of

SYMBOLS = Path("/usr/share/kicad/symbols")
TYPES = {"": {"input"}, ">": {"output", "tri_state", "power_out", "open_collector", "passive"}, "+": {"power_in"},
         "~": {"passive", "input"}, "-": {"no_connect"}}
MISTYPED_IN_KICAD = {("MCP4922", "SHDN_N")}  # an input, which KiCad's symbol calls an output


@pytest.mark.parametrize("board", BOARDS)
def test_kicads_electrical_rules_find_nothing(board):
    assert "ERC messages: 0  Errors 0  Warnings 0" in (OUT / board / "erc.txt").read_text()


def pins_of(symbol):
    return sorted((text_of(pin, "number"), text_of(pin, "name"), pin[1], children(pin, "at")[0])
                  for unit in children(symbol, "symbol") for pin in children(unit, "pin"))


def library_symbol(library, name):
    text = (SYMBOLS / f"{library}.kicad_sym").read_text()
    symbol = parse(re.search(rf'^  \(symbol "{re.escape(name)}".*?^  \)', text, re.MULTILINE | re.DOTALL)[0])
    return library_symbol(library, parent) if (parent := text_of(symbol, "extends")) else symbol


def test_every_symbol_has_the_pins_of_kicads_library():
    used = {(symbol[1], repr(pins_of(symbol))) for sheet in SOURCE.glob("*/*.kicad_sch")
            for symbol in children(children(parse(sheet.read_text()), "lib_symbols")[0], "symbol")}
    assert {part.symbol for part in PARTS.values()} <= {name for name, _ in used}
    assert [name for name, pins in used if pins != repr(pins_of(library_symbol(*name.split(":"))))] == []


@pytest.mark.parametrize("part", [part for part in PARTS.values() if kind(part) in "UX"], ids=lambda p: p.reference)
def test_each_pin_of_a_chip_is_what_kicads_symbol_says(part):
    """Some chips are drawn with the symbol of a relative, so this holds the two pin-outs together."""
    listed = datasheet_pins(part)
    assert listed.keys() == part.pins.keys()
    for number, (mark, name) in listed.items():
        pin = part.pins[number]
        assert pin.type in TYPES[mark] or (part.value, name) in MISTYPED_IN_KICAD, number
        assert re.sub(r"~\{(.*)\}", r"\1_N", pin.name) in ("", name.partition(".")[0] or "NC"), number


def test_a_cable_joins_nets_of_one_name_and_nothing_else_shares_a_name():
    for near, far in CABLES:
        assert {n: pin.net for n, pin in PARTS[near].pins.items()} == {n: p.net for n, p in PARTS[far].pins.items()}
    nets = {board: {pin.net for part in NETLISTS[board].values() for pin in part.pins.values()} for board in BOARDS}
    for board, (near, _) in zip(BOARDS[1:], CABLES):
        assert nets["main"] & nets[board] - {None} == {pin.net for pin in PARTS[near].pins.values()}
    assert nets["head"] & nets["stand-ins"] <= {None, *RAILS}
    assert len(PARTS) == sum(map(len, NETLISTS.values()))


@pytest.mark.parametrize("adapter", SHUNTS)
def test_no_input_floats_no_outputs_fight_and_no_part_is_beyond_its_rating(adapter):
    assert rules.all_faults(with_adapter(adapter)) == []


@pytest.mark.parametrize("swap, fault", [
    (("U7", "14", "9"), "U7.QH' and the adapter fight on PIN_MOSI"), (("U6", "1", "15"), "U6.A0 floats"),
    (("U17", "1", "12"), "U17.Vdd is on GND"), (("U14", "1", "3"), "U14.VDD is on ADC_IN"),
    (("U20", "2", "3"), "U20.Y.1 and the adapter fight on PIN_ISP_SCK")])
def test_swapping_two_nets_breaks_a_rule(swap, fault):
    assert fault in rules.all_faults(with_nets_swapped(*swap))


def test_a_part_on_too_high_a_rail_breaks_a_rule():
    parts = with_adapter("FT2232H")
    parts["U1"].pins["14"].net = parts["U6"].pins["16"].net = "+5V"
    assert {"U1.VCC is on +5V", "U6.O3 gives U17.CS_N 4.5 to 5.25 V"} <= set(rules.all_faults(parts))


def test_every_signal_to_the_board_has_a_series_resistor_that_survives_a_short():
    """The other side of a contact, and the touch plates, which are resistors themselves, need none."""
    most_v = RAILS["VBOARD"][1]
    for net in rules.outside_nets(PARTS) - {"B0", "B1", "B2"} - set(pin.net for pin in PARTS["J203"].pins.values()):
        touching = [part for part in PARTS.values() if net in (pin.net for pin in part.pins.values())]
        assert {kind(part) for part in touching} == {"J", "R"}, net
        for part in (part for part in touching if kind(part) == "R"):
            ohm, contact = value_of(part.value), "ERJ-P08" in part.order
            assert most_v ** 2 / ohm < (0.66 if contact else 0.125), part.reference
            assert contact or most_v / ohm < figure("74LV4T125", "output_most_a"), part.reference


def test_the_adapters_pins_are_the_headers():
    for name, mask in ((name, mask) for name, mask in C.items() if name.startswith("PIN_")):
        reference, number = (CHANNEL_A_PINS if "_ISP_" in name else STREAM_PINS)[mask.bit_length() - 1]
        assert PARTS[reference].net(number) == name
    shared = with_adapter("FT232H")
    reset_bit = C["PROBE_PIN_FT232H_RESET_N"].bit_length() - 1
    for isp_bit, bit in enumerate((0, 1, 2, reset_bit)):
        assert shared["J3"].net(CHANNEL_A_PINS[isp_bit][1]) == shared["J1"].net(STREAM_PINS[bit][1])


def test_the_loop_backs_and_the_stand_ins_are_the_headers():
    switch = units(PARTS["U15"])["1"]
    assert [switch[f"I{index}"] for index in range(8)] == 8 * ["HEAD_SIGNAL"]
    assert {f"PROBE_{switch[f'I{8 + index}']}": index for index in range(8)} == {
        name: index for name, index in C.items() if name.startswith("PROBE_LOOPBACK_")}
    for reference, name in (("U205", "PLATE"), ("U206", "PLATE"), ("U207", "CONTACT")):
        code = PARTS[reference].value[-3:]
        assert int(code[:2]) * 10 ** int(code[2]) == C[f"TOUCH_{name}_POT_OHM"]
    assert value_of(PARTS["C209"].value) == pytest.approx(C["TOUCH_PLATE_FARAD"], rel=0.01, abs=0)
    assert [value_of(value) for _, value, *ends in resistors(PARTS) if set(ends) == {"LOOPBACK_EMITTER", "GND"}] == [
        C["PROBE_EMITTER_SENSE_OHM"]]
    assert sum(kind(part) == "K" for part in PARTS.values()) == C["PROBE_CONTACT_COUNT"]


def test_the_rig_file_lists_the_instruments_that_the_netlist_has():
    """Each of the shroud rig's instruments, by a net that it cannot do without."""
    nets = {pin.net for part in PARTS.values() for pin in part.pins.values()}
    needs = {"emitter": "SELECT_LIGHT_DAC", "laser": "SELECT_GALVO_DAC", "lamp": "CONTROL_ROOM",
             "supply": "SELECT_ROOM_DAC", "pots": "SELECT_POT_DAC", "touch": "SELECT_TOUCH_CONTACT",
             "pen": "SELECT_PEN", "serial": "BOARD_TXD"}
    shroud, probe = (yaml.safe_load((SOURCE / f"../rigs/{name}.yaml").read_text()) for name in ("shroud", "probe"))
    assert set(shroud["instruments"]) == set(needs)
    assert set(probe["instruments"]) == {name for name, net in needs.items() if net in nets}
    assert probe["adapter"].upper() in SHUNTS
    least_v, most_v = RAILS[PARTS["JP2"].net(1)]
    assert least_v <= float(probe["supply"].removesuffix("V")) <= most_v


def test_the_build_guide_gives_each_connectors_pins():
    guide = (SOURCE / "../../docs/guides/build-the-probe.md").read_text()
    listed = {reference: re.findall(r"`(\w+)`", pins)
              for reference, pins in re.findall(r"^\| (J\d+), `\w+` \| (.*) \|$", guide, re.MULTILINE)}
    assert listed == {reference: [PARTS[reference].net(n + 1) for n in range(len(PARTS[reference].pins))]
                      for reference in ("J6", *TO_THE_BOARD)}


def test_each_figure_says_where_it_comes_from():
    for name, entry in [*DATASHEETS["parts"].items(), ("rails", DATASHEETS["rails"])]:
        origins = {value[1] for key, value in entry.items() if key != "document"}
        assert origins <= {"read", "recalled", "assumed"}, name
        assert ("read" in origins) == ("document" in entry), name
