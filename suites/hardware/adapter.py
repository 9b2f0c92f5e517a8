"""The adapter's end of the simulated logic, and what the frames that it sends should do."""

import random

from design import C, CHANNEL_A_PINS, PARTS, STREAM_PINS, figure, with_adapter
from logic import Logic

CORNERS = ("slowest", "fastest", "mixed-1", "mixed-2")
SPI_CHIPS = {"LIGHT_DAC": "U17", "POT_DAC": "U203", "TOUCH_X": "U205", "TOUCH_Y": "U206", "TOUCH_CONTACT": "U207"}
OUTPUTS = sum(C[f"PIN_{name}"] for name in ("SCK", "MOSI", "STREAM_N", "ARM", "ARM_N"))
CONTROL_NETS = {f"CONTROL_{name}": C[f"CONTROL_{name}"] for name in "LINK_LOW EMITTER LASER BOARD_OFF TOUCH".split()}
CONTROL_NETS.update({f"CONTROL_CHIP{bit}": 1 << bit for bit in range(4)})
CONTROL_NETS.update({f"CONTROL_CONTACT_{i}": C["CONTROL_CONTACT_0"] << i for i in range(C["PROBE_CONTACT_COUNT"])})
CELL_NETS = {"CELL_RED": C["CELL_RED"], "CELL_AUX": C["CELL_AUX"], "CELL_BRIGHT": C["PROBE_CELL_BRIGHT"],
             "CELL_GAIN0": 1 << C["CELL_GAIN_SHIFT"], "CELL_GAIN1": 2 << C["CELL_GAIN_SHIFT"]}


class Adapter:
    """It clocks frames as the MPSSE does in mode 0."""

    def __init__(self, corner, model="FT232H", hz=C["FRAME_SCK_HZ"], parts=PARTS):
        def share(part):
            mixed = random.Random(corner + part.reference).uniform(1 / 3, 1)
            return {"slowest": 1, "fastest": 1 / 3}.get(corner, mixed)

        self.parts = with_adapter(model, parts)
        self.logic = Logic(self.parts, share)
        self.half_ns = 0.5e9 / hz
        self.mosi_ns = figure("FT232H", "output_ns")[corner != "fastest"]
        self.sck, self.mosi, self.miso = (self.net(STREAM_PINS[bit]) for bit in range(3))

    def net(self, pin):
        return self.parts[pin[0]].net(pin[1])

    def pins(self, levels, driven=OUTPUTS, header=STREAM_PINS):
        self.logic.run(figure("FT232H", "command_ns"))
        for bit, pin in header.items():
            if self.net(pin):
                self.logic.drive(self.net(pin), "adapter", levels >> bit & 1 if driven >> bit & 1 else None)
        self.logic.run(2000)

    def channel_a(self, levels, driven):
        self.pins(levels, driven, CHANNEL_A_PINS)

    def arm(self):
        """As the program does: the control word is cleared before it may act."""
        self.pins(C["PIN_STREAM_N"] | C["PIN_ARM_N"])
        self.pins(C["PIN_ARM_N"])
        self.frame(0, 0)
        self.pins(C["PIN_ARM"])
        return self

    def clock(self, value, count):
        logic, answer, setup_ns = self.logic, 0, figure("FT232H", "setup_ns")
        for bit in reversed(range(count)):
            logic.at(self.mosi_ns, logic.drive, self.mosi, "adapter", value >> bit & 1)
            logic.run(self.half_ns)
            if logic.now - logic.changed[self.miso] < setup_ns:
                logic.faults.append("MISO comes too late")
            answer = answer << 1 | logic.levels[self.miso]
            logic.drive(self.sck, "adapter", 1)
            logic.run(self.half_ns)
            logic.drive(self.sck, "adapter", 0)
        return answer

    def frame(self, word, control, pause_ns=0):
        """Gives the conversion and the status word."""
        answer = self.clock(word << 16 | control, 32)
        self.logic.run(pause_ns)
        return divmod(answer, 0x10000)

    def word_on(self, nets):
        return sum(mask for net, mask in nets.items() if self.logic.levels[net])

    def chip(self, reference, unit="1"):
        return self.logic.chips[reference, unit]

    def check_frames(self, frames, armed=True):
        """Sends (word, control, pause) and holds every effect and answer to frame.h. Counts the words delivered."""
        chance, chip, count = random.Random(0), self.word_on(CONTROL_NETS) & C["CONTROL_CHIP"], None
        cell, delivered = self.word_on(CELL_NETS), 0
        words = {name: list(self.chip(reference).words) for name, reference in SPI_CHIPS.items()}
        for word, control, pause_ns in frames:
            code = self.chip("U14").code = chance.randrange(C["ADC_CODES"])
            start_ns = self.logic.now
            conversion, status = self.frame(word, control, pause_ns)
            assert conversion == code
            if count:
                ticks = (status - count[0]) & C["STATUS_TIMEBASE"]
                assert abs(ticks - (start_ns - count[1]) * 1e-9 * C["TIMEBASE_HZ"]) < 1.3
            count = count or (status, start_ns)
            cell = word & C["PROBE_CELL_WORD"] if chip == C["CHIP_DETECTOR"] else cell
            for name in (name for name in SPI_CHIPS if chip == C[f"CHIP_{name}"]):
                words[name].append(word)
            delivered += chip != C["CHIP_NONE"]
            control &= C["PROBE_CONTROL"] * armed
            chip = control & C["CONTROL_CHIP"]
            assert self.word_on(CELL_NETS) == cell
            assert not pause_ns or self.word_on(CONTROL_NETS) == control
        assert {name: self.chip(reference).words for name, reference in SPI_CHIPS.items()} == words
        assert self.logic.faults == []
        return delivered
