"""The netlist's logic, at its slowest, fastest and mixed delays, against rig/wiring/."""

import random

import pytest
from adapter import Adapter, CELL_NETS, CONTROL_NETS, CORNERS, SPI_CHIPS
from design import C, with_nets_swapped

LIGHTS = C["CONTROL_EMITTER"] | C["CONTROL_LASER"]


@pytest.fixture(params=CORNERS)
def adapter(request):
    return Adapter(request.param).arm()


def random_frames(count):
    chance = random.Random(1)
    return [(chance.getrandbits(16), chance.getrandbits(12) << 4 | index % 16, chance.choice([0, 0, 200, 6000]))
            for index in range(count)]


def test_the_header_lists_the_bits_and_chips_that_the_netlist_has():
    assert sum(CONTROL_NETS.values()) == C["PROBE_CONTROL"] and sum(CELL_NETS.values()) == C["PROBE_CELL_WORD"]
    assert sum(1 << C[f"CHIP_{name}"] for name in ("DETECTOR", *SPI_CHIPS)) == (
        C["PROBE_CHIPS"] | C["PROBE_STAND_IN_CHIPS"])


def test_random_frames_reach_their_chips_and_no_other(adapter):
    assert adapter.check_frames(random_frames(64)) > 50


@pytest.mark.parametrize("swap", [("U7", "5", "6"), ("U9", "3", "4"), ("U6", "1", "2"), ("U11", "11", "14"),
                                  ("U17", "4", "5"), ("U3", "5", "6"), ("U202", "14", "15")])
def test_swapping_two_nets_spoils_the_frames(swap):
    with pytest.raises(AssertionError):
        Adapter("slowest", parts=with_nets_swapped(*swap)).arm().check_frames(random_frames(64))


def test_the_clock_has_a_margin_and_too_fast_a_one_is_noticed():
    Adapter("slowest", hz=6.4e6).arm().check_frames(random_frames(16))
    with pytest.raises(AssertionError):
        Adapter("slowest", hz=6.6e6).arm().check_frames(random_frames(16))


def test_a_stall_between_any_two_bytes_does_no_harm(adapter):
    adapter.chip("U14").code = 0xa5a
    adapter.frame(0, C["CHIP_LIGHT_DAC"])
    answer = 0
    for byte in (0x3c, 0x5a, 0, 0):
        answer = answer << 8 | adapter.clock(byte, 8)
        adapter.logic.run(20_000)
    assert (answer >> 16, adapter.chip("U17").words, adapter.logic.faults) == (0xa5a, [0x3c5a], [])


def test_the_timebase_counter_is_never_caught_between_two_counts(adapter):
    """Its longest ripple, from all ones to zero, is moved across the moment of capture."""
    seen, logic, tick = set(), adapter.logic, adapter.chip("X1")
    tick.running = False
    logic.run(2000)
    for offset_ns in range(2000, 3000, 25):
        logic.drive("TICK", (id(tick), "OUT"), 0)
        logic.run(500)
        for counter, ones in ((adapter.chip("U2", "2"), 0xf), (adapter.chip("U10"), 0xfff)):
            counter.state = ones
            counter.step(None)
            logic.run(500)
        logic.at(offset_ns, logic.drive, "TICK", (id(tick), "OUT"), 1)
        seen.add(adapter.frame(0, 0)[1] & C["STATUS_TIMEBASE"])
        assert adapter.frame(0, 0)[1] & C["STATUS_TIMEBASE"] == 0
    assert seen == {C["STATUS_TIMEBASE"], 0} and logic.faults == []


def lights(adapter):
    return [not adapter.logic.levels[net] for net in ("EMITTER_OFF", "LASER_OFF")]


def test_a_light_needs_its_bit_and_both_arming_pins(adapter):
    for control, expected in ((C["CONTROL_EMITTER"], [True, False]), (C["CONTROL_LASER"], [False, True])):
        adapter.frame(0, control, 2000)
        assert lights(adapter) == expected
    adapter.frame(0, LIGHTS | C["CONTROL_BOARD_OFF"])
    for levels, armed in ((C["PIN_ARM"], True), (0, False), (C["PIN_ARM"] | C["PIN_ARM_N"], False)):
        adapter.pins(levels)
        assert lights(adapter) == [armed, armed] and bool(adapter.word_on(CONTROL_NETS)) == armed
    adapter.pins(C["PIN_ARM"])
    adapter.pins(0, driven=0)
    assert lights(adapter) == [False, False]


def test_the_cut_off_lapses_and_the_next_frame_says_so(adapter):
    adapter.chip("X1").running = False
    for share, lit in ((0.95, True), (1.05, False)):
        adapter.frame(0, LIGHTS, share * C["CUT_OFF_S"] * 1e9)
        assert lights(adapter) == [lit, lit]
        assert [bool(adapter.frame(0, LIGHTS)[1] & C["STATUS_CUT_OFF"]) for _ in range(2)] == [not lit, False]


def test_the_link_goes_out_and_comes_back(adapter):
    for level in (0, 1):
        adapter.logic.drive("LINK_REPLY", "board", level)
        adapter.frame(0, C["CONTROL_LINK_LOW"] * level, 2000)
        assert adapter.logic.levels["LINK_REQUEST"] != level
        assert adapter.frame(0, 0)[1] & C["STATUS_LINK_HIGH"] == C["STATUS_LINK_HIGH"] * level


def driven_lines(adapter):
    """Those of the board's SCK, MOSI, RESET and RXD that a buffer drives."""
    return [adapter.chip("U20", unit).outputs["Y"] for unit in "1234"]


def test_an_ft232h_programs_the_board_between_two_streams(adapter):
    reset = C["PROBE_PIN_FT232H_RESET_N"]
    adapter.frame(0, LIGHTS, 2000)
    assert driven_lines(adapter) == 4 * [None]
    adapter.pins(0, driven=0)
    for sck, mosi, miso in ((0, 1, 1), (1, 0, 0), (0, 0, 1), (1, 1, 0)) * 20:
        adapter.logic.drive("ISP_MISO", "board", miso)
        adapter.pins(sck | mosi << 1, driven=reset | 3)
        assert driven_lines(adapter) == [sck, mosi, 0, None]
        assert adapter.logic.levels[adapter.miso] == miso and lights(adapter) == [False, False]
    adapter.pins(0, driven=0)
    adapter.logic.faults.clear()  # avrdude's pins moved together, with the registers not listening
    assert adapter.arm().check_frames(random_frames(16)) > 10


def test_an_ft2232hs_channel_a_is_the_serial_port_except_while_it_programs():
    adapter = Adapter("slowest", "FT2232H").arm()
    tx = C["PROBE_PIN_SERIAL_TX"]
    rx_net = adapter.net(("J3", str(2 * C["PROBE_PIN_SERIAL_RX"].bit_length() - 1)))
    for level in (0, 1):
        adapter.logic.drive("BOARD_TXD", "board", 1 - level)
        adapter.channel_a(tx * level, driven=tx)
        assert driven_lines(adapter) == [None, None, None, level] and adapter.logic.levels["BOARD_RXD"] == level
        assert adapter.logic.levels[rx_net] == 1 - level
    adapter.channel_a(C["PIN_ISP_MOSI"], driven=C["PIN_ISP_SCK"] | C["PIN_ISP_MOSI"] | C["PIN_ISP_RESET_N"])
    assert driven_lines(adapter) == [0, 1, 0, None]
    assert adapter.check_frames(random_frames(16)) > 10
